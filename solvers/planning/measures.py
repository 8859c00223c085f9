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
        after_do = 1 - node.redo_chance(plan.iterations)
        for position in range(len(parts) - 1, 0, -2):
            q = node.redo_chance(position // 2)
            after_do = 1 - q + q * parts[position - 1] * parts[position] * after_do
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


def fastest_path(node: Node, durations: Mapping[str, int]) -> int:
    """The least time that any visit of `node` takes, given each activity's duration."""
    if isinstance(node, Activity):
        return durations[node.name]
    paths = [fastest_path(child, durations) for child in node.children]
    if isinstance(node, Choice):
        return min(path for path, p in zip(paths, node.p, strict=True) if p > 0)
    if isinstance(node, Loop):
        return paths[0]
    return max(paths) if isinstance(node, Parallel) else sum(paths)


def fastest_plan(node: Node, durations: Mapping[str, int]) -> Plan:
    """The plan of just the `fastest_path`."""
    if isinstance(node, Choice):
        paths = [fastest_path(child, durations) for child in node.children]
        best = min((path, k) for k, path in enumerate(paths) if node.p[k] > 0)[1]
        only = fastest_plan(node.children[best], durations)
        return Plan(tuple(only if k == best else None for k in range(len(paths))))
    children = (node.do,) if isinstance(node, Loop) else node.children
    return Plan(tuple(fastest_plan(child, durations) for child in children))


def expected_visits(node: Node, of: type[Activity | Loop]) -> float:
    """How many nodes of one kind a visit of `node` passes through on average, with no plan."""
    below = [expected_visits(child, of) for child in node.children]
    if isinstance(node, Choice):
        return fsum(p * visits for p, visits in zip(node.p, below, strict=True))
    if isinstance(node, Loop):
        iterations = node.mean_iterations()
        return (of is Loop and iterations > 1) + iterations * below[0] + (iterations - 1) * below[1]
    return isinstance(node, of) + fsum(below)
