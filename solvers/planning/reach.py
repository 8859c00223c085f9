"""Whether any plan at all can reach what is asked."""

from math import fsum, prod

import numpy as np

from scenarios.errors import UnreachableError
from scenarios.schedule import TARGET_TOLERANCE
from scenarios.tree import Choice, Loop, Node
from solvers.model.arrays import Floats
from solvers.model.model import Model


def tolerance(model: Model) -> float:
    """How far under its aim one case's feasibility may fall by rounding."""
    return min(1e-12, TARGET_TOLERANCE / (4 * len(model.cases)))


def highest_feasibilities(model: Model) -> Floats:
    """For each case, the feasibility that its plans can reach or come as close to as one likes."""
    highest = np.ones(len(model.cases))
    if model.max_iterations is not None:
        for process, cases in model.processes.items():
            highest[cases] = _with_everything_planned(process.tree, model.max_iterations)
    return highest


def _with_everything_planned(node: Node, iterations: int) -> float:
    parts = [_with_everything_planned(child, iterations) for child in node.children]
    if isinstance(node, Choice):
        return fsum(p * part for p, part in zip(node.p, parts, strict=True))
    if isinstance(node, Loop):
        return node.chance_through(parts[0], parts[1], iterations)
    return prod(parts, start=1.0)


def can_go_on_for_ever(node: Node) -> bool:
    if isinstance(node, Loop):
        parts = node.children if node.redo_chance(1) else (node.do,)
        return node.chance_beyond(node.steady_from) > 0 or any(map(can_go_on_for_ever, parts))
    chances = node.p if isinstance(node, Choice) else [1.0] * len(node.children)
    return any(p and can_go_on_for_ever(c) for p, c in zip(chances, node.children, strict=True))


def check_reachable(model: Model) -> None:
    """Raise `UnreachableError`, with what can be reached, if no plan is feasible enough."""
    count, floors = len(model.cases), np.array(model.floors)
    if model.target > count + TARGET_TOLERANCE:
        raise UnreachableError(
            f"The target of {model.target:g} is more than the {count} cases. "
            f"Use a target under {count}, or more cases."
        )
    highest, endless = highest_feasibilities(model), np.zeros(count, bool)
    for process, cases in model.processes.items():
        endless[cases] = can_go_on_for_ever(process.tree)
    case = int(np.lexsort((floors - highest, endless & (floors >= 1)))[-1])
    target = f"The target of {model.target:g} of {count} cases"
    floor = f"The minimum feasibility {floors[case]:g} of {model.cases[case].id!r}"
    for what, asked, most, has_loop in (
        (target, model.target / count, fsum(highest) / count, endless.any()),
        (floor, floors[case], highest[case], endless[case]),
    ):
        if asked >= 1 and has_loop:
            raise UnreachableError(
                f"{what} cannot be reached: a loop can always go round once more than is booked. "
                "Anything under 100% can be reached, such as 99%."
            )
        if most < asked - tolerance(model):
            raise UnreachableError(
                f"{what} cannot be reached with `max_iterations={model.max_iterations}`: a case "
                f"reaches at most {most:.6g}, which is {fsum(highest):.6g} cases in all. "
                "Allow more iterations, or ask for less."
            )
