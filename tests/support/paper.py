"""The paper's definitions written out literally, by enumeration. Slow, and independent."""

from dataclasses import dataclass
from itertools import count, product
from math import prod

from scenarios.plan import LEAF, Plan, planned_parts, repeat
from scenarios.tree import Activity, Choice, Loop


@dataclass(frozen=True)
class Outcome:
    """A plan-bounded execution scenario ω."""

    p: float  # p_s, or 0 if ω is not planning-feasible
    tail_p: float  # the tail-absorbing weight
    visited: frozenset  # slot numbers


def _together(groups):
    return [
        Outcome(
            prod(o.p for o in combination),
            prod(o.tail_p for o in combination),
            frozenset().union(*(o.visited for o in combination)),
        )
        for combination in product(*groups)
    ]


def outcomes(node, plan, numbers=None):
    numbers = numbers or count()
    if plan is None:
        return [Outcome(0.0, 1.0, frozenset())]
    if isinstance(node, Activity):
        return [Outcome(1.0, 1.0, frozenset([next(numbers)]))]
    groups = [outcomes(child, part, numbers) for child, part in planned_parts(node, plan)]
    if isinstance(node, Choice):
        return [
            Outcome(p * o.p, p * o.tail_p, o.visited)
            for p, group in zip(node.p, groups, strict=True)
            for o in group
        ]
    if isinstance(node, Loop):
        r = plan.iterations
        q = [*node.q_first, *[node.q] * r]
        return [
            Outcome(
                prod(q[: n - 1]) * (1 - q[n - 1]) * o.p,
                prod(q[: n - 1]) * (1 - q[n - 1]) ** (n < r) * o.tail_p,
                o.visited,
            )
            for n in range(1, r + 1)
            for o in _together(groups[: 2 * n - 1])
        ]
    return _together(groups)


def tree_of(scenario, case):
    return case.tree or (case.type and scenario.types[case.type].tree) or scenario.tree


def literal_stays(schedule):
    """Each case's expected time from its first booked start to the end of its last needed slot."""
    return [
        sum(
            outcome.tail_p * (max(case.slots[a].end for a in outcome.visited) - case.start)
            for outcome in outcomes(tree_of(schedule.scenario, case), case.plan)
            if outcome.visited
        )
        for case in schedule.cases
    ]


def case_feasibilities(schedule):
    """p_cfo of every case, from Definition "Expected Feasible Cases"."""
    cases = schedule.cases
    scenarios = [outcomes(tree_of(schedule.scenario, case), case.plan) for case in cases]

    def threats(k, visited):
        # Exclusive slots are never visited together, so they need no removing.
        return {
            (j, b)
            for a in visited
            for j, rival in enumerate(cases)
            for b, other in enumerate(rival.slots)
            if (j, b) < (k, a)
            and other.resource is not None
            and other.resource == cases[k].slots[a].resource
            and other.start < cases[k].slots[a].end
            and cases[k].slots[a].start < other.end
        }

    def threat_probability(j, threatening):
        return sum(o.tail_p for o in scenarios[j] if any((j, b) in threatening for b in o.visited))

    def survival(k, outcome):
        threatening = threats(k, outcome.visited)
        if any((k, a) in threatening for a in outcome.visited):
            return 0.0
        return prod(1 - threat_probability(j, threatening) for j in range(len(cases)) if j != k)

    return [sum(o.p * survival(k, o) for o in scenarios[k] if o.p) for k in range(len(cases))]


def all_plans(node, max_iterations, per_iteration):
    """Every plan for `node`; without `per_iteration`, the paper's selections (x, r)."""
    options = [all_plans(child, max_iterations, per_iteration) for child in node.children]
    if isinstance(node, Choice):
        return [Plan(parts) for parts in product(*([None, *plans] for plans in options))]
    if not isinstance(node, Loop):
        return [Plan(parts) for parts in product(*options)] if options else [LEAF]
    counts = range(1, max_iterations + 1)
    if per_iteration:
        return [Plan(parts) for r in counts for parts in product(*(options * r)[: 2 * r - 1])]
    return list({repeat(do, redo, r): 0 for do, redo in product(*options) for r in counts})
