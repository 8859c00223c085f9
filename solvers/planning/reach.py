"""Whether any plan at all can reach what is asked."""

from collections.abc import Mapping
from math import fsum, prod

from scenarios.errors import UnreachableError
from scenarios.schedule import TARGET_TOLERANCE
from scenarios.tree import Activity, Choice, Loop, Node, Parallel
from solvers.planning.measures import expected_visits
from solvers.problem import Problem


def tolerance(problem: Problem) -> float:
    """How far under its aim one case's feasibility may fall by rounding."""
    return min(1e-12, TARGET_TOLERANCE / (4 * len(problem.cases)))


def highest_feasibility(node: Node, max_iterations: int) -> float:
    """The feasibility of planning every branch and `max_iterations` of every loop."""
    parts = [highest_feasibility(child, max_iterations) for child in node.children]
    if isinstance(node, Choice):
        return fsum(p * part for p, part in zip(node.p, parts, strict=True))
    if isinstance(node, Loop):
        again = node.q * parts[0] * parts[1]
        return (1 - node.q) * parts[0] * (1 - again**max_iterations) / (1 - again)
    return prod(parts, start=1.0)


def check_reachable(problem: Problem) -> None:
    """Raise `UnreachableError`, with what can be reached, if no plan is feasible enough."""
    tree, count = problem.scenario.tree, len(problem.cases)
    if problem.target > count + TARGET_TOLERANCE:
        raise UnreachableError(
            f"The target of {problem.target:g} is more than the {count} cases. "
            f"Use a target under {count}, or more cases."
        )
    highest_floor, case_id = max(zip(problem.floors, (c.id for c in problem.cases), strict=True))
    share = problem.target / count
    asked, what = share, f"The target of {problem.target:g} of {count} cases"
    if highest_floor > share:
        asked, what = highest_floor, f"The minimum feasibility {highest_floor:g} of {case_id!r}"
    if asked >= 1 and expected_visits(tree, Loop) > 0:
        raise UnreachableError(
            f"{what} cannot be reached: a loop can always go round once more than is booked. "
            "Anything under 100% can be reached, such as 99%."
        )
    if problem.max_iterations is not None:
        highest = highest_feasibility(tree, problem.max_iterations)
        if highest < asked - tolerance(problem):
            raise UnreachableError(
                f"{what} cannot be reached with --max-iterations {problem.max_iterations}: a case "
                f"reaches at most {highest:.6g}, which is {highest * count:.6g} cases in all. "
                "Allow more iterations, or ask for less."
            )


def check_deadlines(problem: Problem) -> None:
    """Raise `UnreachableError` if a case has less time than its fastest way through takes."""
    scenario = problem.scenario
    fastest = _fastest_path(scenario.tree, scenario.fastest)
    late = [c for c in problem.cases if c.deadline is not None and c.deadline - c.release < fastest]
    if late:
        case, unit = late[0], scenario.time_unit
        others = f" The same goes for {len(late) - 1} more." if len(late) > 1 else ""
        raise UnreachableError(
            f"Case {case.id!r} cannot meet its deadline, which leaves it "
            f"{(case.deadline or 0) - case.release} {unit} from its release: the fastest path "
            f"through the process takes {fastest} {unit}. Move the deadline.{others}"
        )


def _fastest_path(node: Node, durations: Mapping[str, int]) -> int:
    if isinstance(node, Activity):
        return durations[node.name]
    paths = [_fastest_path(child, durations) for child in node.children]
    if isinstance(node, Choice):
        return min(path for path, p in zip(paths, node.p, strict=True) if p > 0)
    if isinstance(node, Loop):
        return paths[0]
    return max(paths) if isinstance(node, Parallel) else sum(paths)
