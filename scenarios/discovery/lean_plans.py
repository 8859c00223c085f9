"""The plans that solvers choose, by which discovery judges a tree."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from scenarios.discovery.replay import Replayer
from scenarios.logs import Variants
from scenarios.plan import Plan, planned_parts
from scenarios.tree import Activity, Choice, Node, Parallel, Silent

# For each target, a lean plan of one case and its feasibility. Planning is the solvers' job, so
# whoever calls discovery hands this in.
Planner = Callable[[Node, Sequence[float]], list[tuple[Plan, float]]]


class Booked(NamedTuple):
    """What a plan takes. Branches that exclude each other share their time."""

    slots: int
    work: float  # in seconds
    span: float  # with parallel work at once


def booked(node: Node, plan: Plan | None, seconds: Mapping[str, float]) -> Booked:
    if plan is None or isinstance(node, Silent):
        return Booked(0, 0.0, 0.0)
    if isinstance(node, Activity):
        time = seconds.get(node.name, 1.0)
        return Booked(1, time, time)
    parts = (booked(child, part, seconds) for child, part in planned_parts(node, plan))
    slots, work, span = zip(*parts, strict=True)
    return Booked(
        sum(slots),
        max(work) if isinstance(node, Choice) else sum(work),
        max(span) if isinstance(node, Choice | Parallel) else sum(span),
    )


def share_within(tree: Node, plan: Plan, variants: Variants) -> float:
    """The share of the cases that stay within `plan`."""
    fits = Replayer(tree, plan).fits
    return sum(cases for trace, cases in variants.items() if fits(trace)) / sum(variants.values())
