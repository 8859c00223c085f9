"""Lean plans for one case of a tree that has no resources yet, as discovery needs them."""

from collections.abc import Sequence

from scenarios.plan import Plan
from scenarios.tree import Loop, Node
from solvers.planning.measures import expected_visits
from solvers.planning.recursion import Recursion, Resolution

MOST_SLOTS = 2_000  # about; dearer plans are not looked at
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
