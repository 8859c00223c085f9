"""The limit on a plan's size, checked before anything is unrolled."""

from scenarios.limits import MAX_PLAN_NODES, MAX_SLOTS
from scenarios.plan import Plan, planned_parts
from scenarios.tree import Activity, Node

_NODES_A_SLOT = 20  # silent steps take no slot, but they take memory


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


def within_limits(tree: Node, plan: Plan, cases: int) -> bool:
    """Whether `cases` cases with this plan can be unrolled and booked."""
    nodes, slots = plan_size(tree, plan)
    allowance = slot_allowance(cases)
    return slots <= allowance and nodes <= min(MAX_PLAN_NODES, _NODES_A_SLOT * allowance)
