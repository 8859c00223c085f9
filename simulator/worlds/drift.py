"""Worlds with other probabilities. A drift of level x multiplies odds by 1 + x."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache

from scipy.optimize import brentq

from scenarios.errors import InputError
from scenarios.limits import MAX_STRESS_LEVEL
from scenarios.schedule import TARGET_TOLERANCE, Schedule
from scenarios.tree import Activity, Choice, Loop, Node, describe, kind, walk
from simulator.engines.fast import fixed_chances
from simulator.engines.outcomes import Integers
from simulator.plans import plan_groups
from simulator.results.estimates import Estimate
from simulator.results.stress import NodeRisk, StressResult
from simulator.worlds.trials import Trials

_RANKING_LEVEL = 0.5
_SEARCHED_LEVELS = (0, 0.1, 0.3, 1, 3, 10, 100, 10_000, MAX_STRESS_LEVEL)


def drift_loops(trials: Trials, levels: Iterable[float]) -> Iterator[StressResult]:
    """Every loop repeats more often."""
    for level in levels:
        label = f"redo odds {_rise(level)}"
        yield trials.result("loops", level, label, _with_more_redo(trials, level))


def drift_branches(trials: Trials, levels: Iterable[float]) -> Iterator[StressResult]:
    """Unplanned branches get likelier, each as far as it is unplanned where its choice comes up."""
    shares = unplanned_shares(trials.schedule)
    for level in levels:
        nodes = [
            _favoured(node, [level * share for share in shares[index]])
            if isinstance(node, Choice) and index in shares
            else node
            for index, node in enumerate(walk(trials.schedule.scenario.tree))
        ]
        label = f"odds of unplanned branches {_rise(level)}"
        yield trials.result("branches", level, label, trials.totals_with(fixed_chances(nodes)))


def other_world(trials: Trials, tree: Node, name: str) -> Iterator[StressResult]:
    """The model's own probabilities (level 0), and those of `tree` (level 1)."""
    own = trials.schedule.scenario.tree
    for ours, theirs in zip(walk(own), walk(tree), strict=True):
        if _shape(ours) != _shape(theirs):
            raise InputError(
                f"--world {name!r} has another tree: {_shape(theirs)} stands where the schedule "
                f"has {_shape(ours)}. Copy the schedule's scenario, and change only p and q."
            )
    for level, world in enumerate((own, tree)):
        totals = trials.totals_with(fixed_chances(walk(world)))
        yield trials.result("world", level, f"the probabilities of {name}", totals)


def breaking_points(trials: Trials, target: float) -> tuple[float | None, ...]:
    """The drifts of the loops at which the mean, the lower and the upper limit miss `target`."""

    @cache
    def simulated(level: float) -> Estimate:
        return trials.simulated(_with_more_redo(trials, level), level)

    def first_miss(figure: Callable[[Estimate], float]) -> float | None:
        def surplus(level: float) -> float:
            return figure(simulated(level)) - target + TARGET_TOLERANCE

        met = 0.0
        for level in _SEARCHED_LEVELS:
            if surplus(level) < 0:
                return brentq(surplus, met, level, xtol=2e-4, rtol=1e-3) if level else 0.0
            met = level
        return None

    point = first_miss(lambda estimate: estimate.mean)
    if point is None:
        return None, None, None
    return point, first_miss(lambda found: found.low), first_miss(lambda found: found.high)


def rank_nodes(trials: Trials) -> tuple[NodeRisk, ...]:
    """Let each loop and choice drift alone: a choice towards whichever branch costs the most."""
    nodes = list(walk(trials.schedule.scenario.tree))
    planned = {step.index for plan, _ in plan_groups(trials.schedule) for step in plan.steps}
    risks = []
    for index in sorted(planned):
        tried = []
        for words, drifted in _single_drifts(nodes[index]):
            chances = fixed_chances([*nodes[:index], drifted, *nodes[index + 1 :]])
            tried.append((words, trials.change(trials.totals_with(chances), _RANKING_LEVEL)))
        if tried:
            words, change = min(tried, key=lambda trial: trial[1].mean)
            node, drift = describe(nodes[index]), f"{words} {_rise(_RANKING_LEVEL)}"
            risks.append(
                NodeRisk(index=index, node=node, drift=drift, level=_RANKING_LEVEL, change=change)
            )
    return tuple(sorted(risks, key=lambda risk: risk.change.mean))


def _single_drifts(node: Node) -> Iterator[tuple[str, Node]]:
    if isinstance(node, Loop) and node.q:
        yield "redo odds", _more_redo(node, _RANKING_LEVEL)
    if isinstance(node, Choice):
        for position, (branch, p) in enumerate(zip(node.children, node.p, strict=True)):
            if 0 < p < 1:
                levels = [_RANKING_LEVEL * (other == position) for other in range(len(node.p))]
                yield f"odds of {describe(branch)}", _favoured(node, levels)


def _with_more_redo(trials: Trials, level: float) -> Integers:
    nodes = walk(trials.schedule.scenario.tree)
    drifted = (_more_redo(node, level) if isinstance(node, Loop) else node for node in nodes)
    return trials.totals_with(fixed_chances(drifted))


def _more_redo(loop: Loop, level: float) -> Loop:
    return replace(loop, q=loop.q * (1 + level) / (1 + loop.q * level))


def _favoured(choice: Choice, levels: list[float]) -> Choice:
    added = [p * level for p, level in zip(choice.p, levels, strict=True)]
    total = 1 + sum(added)
    return replace(
        choice, p=tuple((p + more) / total for p, more in zip(choice.p, added, strict=True))
    )


def unplanned_shares(schedule: Schedule) -> dict[int, list[float]]:
    """For each choice that can come up, the share of its visits that find each branch unplanned."""
    visits: defaultdict[int, float] = defaultdict(float)
    unplanned: dict[int, list[float]] = {}
    for plan, cases in plan_groups(schedule):
        for step in plan.steps:
            if isinstance(step.node, Choice) and step.reach:
                visits[step.index] += len(cases) * step.reach
                row = unplanned.setdefault(step.index, [0.0] * len(step.parts))
                for position, part in enumerate(step.parts):
                    row[position] += len(cases) * step.reach * (part is None)
    return {index: [some / visits[index] for some in row] for index, row in unplanned.items()}


def _shape(node: Node) -> str:
    if isinstance(node, Activity):
        return repr(node.name)
    return f"a {kind(node)} with {len(node.children)} parts" if node.children else "a silent step"


def _rise(level: float) -> str:
    return f"+{level * 100:,.6g}%"
