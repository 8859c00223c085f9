"""The paper's baseline: one likely path, whatever the target."""

from math import floor

from scenarios.limits import MAX_PLAN_NODES
from scenarios.plan import Plan, repeat
from scenarios.tree import Choice, Loop, Node


def baseline_plan(node: Node, max_iterations: int | None = None) -> Plan:
    """The likeliest branch (the first on ties), and the mean of iterations rounded half up."""
    if isinstance(node, Choice):
        likeliest = node.p.index(max(node.p))
        return Plan(
            tuple(
                baseline_plan(child, max_iterations) if position == likeliest else None
                for position, child in enumerate(node.children)
            )
        )
    parts = tuple(baseline_plan(child, max_iterations) for child in node.children)
    if isinstance(node, Loop):
        # The nudge rounds 1 / (1 - 0.6) up even if the division lands just under 2.5.
        iterations = floor(node.mean_iterations() + 0.5 + 1e-9)
        return repeat(parts[0], parts[1], min(iterations, max_iterations or MAX_PLAN_NODES))
    return Plan(parts)
