"""The limit on a plan's size, checked before anything is unrolled."""

from collections.abc import Iterable

from scenarios.limits import MAX_PLAN_NODES, MAX_SLOTS
from scenarios.plan import Plan, planned_parts
from scenarios.tree import Activity, Node

_MOST_NODES = 20 * MAX_SLOTS  # silent steps take no slot, but they take memory


def slot_allowance(cases: int) -> int:
    """The most slots that each of so many cases may have."""
    return min(MAX_PLAN_NODES, MAX_SLOTS // cases)


def plan_size(tree: Node, plan: Plan) -> tuple[int, int]:
    """The plan's unrolled nodes and slots. Quick even for billions, as repeats are shared."""
    known: dict[tuple[int, int], tuple[int, int]] = {}

    def size(node: Node, plan: Plan) -> tuple[int, int]:
        key = id(node), id(plan)
        if key not in known:
            parts = [size(child, part) for child, part in planned_parts(node, plan) if part]
            nodes = 1 + sum(nodes for nodes, _ in parts)
            known[key] = nodes, isinstance(node, Activity) + sum(slots for _, slots in parts)
        return known[key]

    return size(tree, plan)


def within_limits(plans: Iterable[tuple[Node, Plan, int]]) -> bool:
    """Whether these plans, each with its tree and its number of cases, can be booked together."""
    sizes = [(*plan_size(tree, plan), cases) for tree, plan, cases in plans]
    return (
        all(nodes <= MAX_PLAN_NODES for nodes, _, _ in sizes)
        and sum(nodes * cases for nodes, _, cases in sizes) <= _MOST_NODES
        and sum(slots * cases for _, slots, cases in sizes) <= MAX_SLOTS
    )
