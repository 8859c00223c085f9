"""Quick lean plans for one case of a bare tree: to judge the tree, and to warn of its size."""

from collections.abc import Sequence

from scenarios.plan import Plan, planned_parts
from scenarios.tree import Activity, Loop, Node, describe, walk
from solvers.planning.measures import expected_visits
from solvers.planning.recursion import Recursion, Resolution
from solvers.planning.size import plan_size

MOST_SLOTS = 2_000  # about; dearer plans are not looked at
_MANY_SLOTS = 1_000
_LOST = 0.005  # of feasibility, at most, where loops are cut


def lean_plans(tree: Node, targets: Sequence[float]) -> list[tuple[Plan, float]]:
    """For each target, a plan with nearly the least superfluous activities, and its feasibility.

    That is under the target only where no plan of about `MOST_SLOTS` slots reaches it. No clock is
    read, so a tree always gives the same plans.
    """
    tail = _LOST / max(1.0, expected_visits(tree, Loop))
    resolution = Resolution(
        width=128, need_step=1 / 8, tail=tail, cost_cap=MOST_SLOTS, loop_lengths=40
    )
    frontier = Recursion(True, None, resolution, None).frontier(tree)
    reached = frontier.points.feasibility
    points = reached.searchsorted([target - 1e-12 for target in targets]).clip(max=len(reached) - 1)
    return [(frontier.plan(point), float(reached[point])) for point in points.tolist()]


def oversized(tree: Node, target: float) -> str | None:
    """Why a case needs over a thousand slots to reach `target`, if it does."""
    if not any(isinstance(node, Loop) for node in walk(tree)) and len([*walk(tree)]) < _MANY_SLOTS:
        return None
    ((plan, reached),) = lean_plans(tree, [target])
    slots = plan_size(tree, plan)[1]
    if slots < _MANY_SLOTS:
        return None
    need = f"about {slots:,}" if reached > target - _LOST else f"over {slots:,}"
    cause = "its cases take many different paths"
    if loop := _largest_loop(tree, plan, slots // 2):
        node, unrolled = loop
        each = plan_size(node, unrolled)[1] // unrolled.iterations
        cause = (
            f"the {describe(node)} is booked for {unrolled.iterations:,} rounds "
            f"of about {each:,} slots each"
        )
    return (
        f"For a chance of {target:.0%}, a case needs {need} slots, where it uses "
        f"{expected_visits(tree, Activity):,.0f} on average: {cause}."
    )


def _largest_loop(node: Node, plan: Plan | None, slots: int) -> tuple[Loop, Plan] | None:
    """The outermost loop that is repeated and holds over so many `slots`."""
    if plan is None or plan_size(node, plan)[1] <= slots:
        return None
    if isinstance(node, Loop) and plan.iterations > 1:
        return node, plan
    below = (_largest_loop(child, part, slots) for child, part in planned_parts(node, plan))
    return next(filter(None, below), None)
