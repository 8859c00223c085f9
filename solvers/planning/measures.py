"""What one plan is worth, and what it takes."""

from collections.abc import Mapping
from math import fsum, prod

from scenarios.plan import Plan, planned_parts
from scenarios.tree import Activity, Choice, Loop, Node, Parallel
from scenarios.unrolled import unroll


def feasibility(node: Node, plan: Plan | None) -> float:
    """The chance that a case stays within its plan (the paper's p_nf; at the root, p_cf)."""
    if plan is None:
        return 0.0
    parts = [feasibility(child, part) for child, part in planned_parts(node, plan)]
    if isinstance(node, Choice):
        return min(1.0, fsum(p * part for p, part in zip(node.p, parts, strict=True)))
    if isinstance(node, Loop):
        after_do = 1 - node.q
        for position in range(len(parts) - 1, 0, -2):
            after_do = 1 - node.q + node.q * parts[position - 1] * parts[position] * after_do
        return parts[0] * after_do
    return prod(parts, start=1.0)


def superfluous(tree: Node, plan: Plan) -> float:
    """The expected number of planned activities that are not needed (the paper's s = Σ ν − λ)."""
    return fsum(1 - need for need in unroll(tree, plan).need)


def shortest_span(node: Node, plan: Plan | None, durations: Mapping[str, int]) -> int:
    """The length of the plan's longest path, given each activity's duration."""
    if plan is None:
        return 0
    if isinstance(node, Activity):
        return durations[node.name]
    spans = [shortest_span(child, part, durations) for child, part in planned_parts(node, plan)]
    return max(spans) if isinstance(node, Choice | Parallel) else sum(spans)


def expected_visits(node: Node, of: type[Activity | Loop]) -> float:
    """How many nodes of one kind a visit of `node` passes through on average, with no plan."""
    below = [expected_visits(child, of) for child in node.children]
    if isinstance(node, Choice):
        return fsum(p * visits for p, visits in zip(node.p, below, strict=True))
    if isinstance(node, Loop):
        return (of is Loop and node.q > 0) + (below[0] + node.q * below[1]) / (1 - node.q)
    return isinstance(node, of) + fsum(below)
