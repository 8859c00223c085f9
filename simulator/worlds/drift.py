"""Worlds with other probabilities. A drift of level x multiplies odds by 1 + x."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.optimize import brentq

from scenarios.errors import InputError
from scenarios.limits import MAX_STRESS_LEVEL
from scenarios.scenario import Scenario
from scenarios.schedule import TARGET_TOLERANCE, Schedule
from scenarios.tree import Activity, Choice, Loop, Node, describe, kind, walk
from simulator.draws import Splits, split_chances
from simulator.engines.flow import Chances, drawn_flow
from simulator.engines.outcomes import Integers
from simulator.forest import Forest, common_tree
from simulator.plans import plan_groups
from simulator.results.estimates import Estimate
from simulator.results.stress import NodeRisk, StressResult
from simulator.worlds.runner import StressRunner

_RANKING_LEVEL = 0.5  # a plausible drift that is large enough to show; chosen, not tuned
# These only bracket the breaking point for the root finder, most closely where it matters.
_SEARCHED_LEVELS = (0, 0.1, 0.3, 1, 3, 10, 100, 10_000, MAX_STRESS_LEVEL)


def drift_loops(runner: StressRunner, levels: Iterable[float]) -> Iterator[StressResult]:
    """Every loop repeats more often."""
    for level in levels:
        label = f"redo odds {_rise(level)}"
        yield runner.result("loops", level, label, _with_more_redo(runner, level))


def drift_branches(runner: StressRunner, levels: Iterable[float]) -> Iterator[StressResult]:
    """Unplanned branches get likelier, each as far as it is unplanned where its choice comes up."""
    nodes, shares = runner.forest.nodes, unplanned_shares(runner.schedule, runner.forest)
    for level in levels:
        splits = [
            _favoured(node, [level * share for share in shares[number]])
            if isinstance(node, Choice) and number in shares
            else split_chances(node)
            for number, node in enumerate(nodes)
        ]
        label = f"odds of unplanned branches {_rise(level)}"
        yield runner.result("branches", level, label, runner.totals_with(Chances.fixed(splits)))


def other_world(runner: StressRunner, world: Scenario) -> Iterator[StressResult]:
    """The model's own probabilities (level 0), and those of `world` (level 1)."""
    schedule, forest = runner.schedule, runner.forest
    if any(case.tree for case in schedule.cases):
        common_tree(schedule, "`world`")
    kinds = {case.type: position for position, case in enumerate(schedule.cases)}
    # Each type gets nodes of its own, since the other world may part what the model has in common.
    nodes: list[tuple[Node, Node]] = []
    moved = np.zeros((len(kinds), len(forest.nodes)), np.int64)
    for row, (name, case) in enumerate(kinds.items()):
        other = world.process_for(name if name in world.types else None).tree
        trees = walk(schedule.processes[case].tree), walk(other)
        for number, ours, theirs in zip(forest.numbers[case], *trees, strict=True):
            if _shape(ours) != _shape(theirs):
                raise InputError(
                    f"`world={world.name!r}` has another tree: {_shape(theirs)} stands where the "
                    f"schedule has {_shape(ours)}. Copy the schedule's scenario, and change only "
                    "its probabilities."
                )
            moved[row, number] = len(nodes)
            nodes.append((ours, theirs))
    program, order = runner.engine.program, list(kinds)
    rows = np.array([order.index(case.type) for case in schedule.cases])
    gates = program.gates._replace(node=moved[rows[program.gates.case], program.gates.node])
    for level in (0, 1):
        chances = Chances.fixed([split_chances(pair[level]) for pair in nodes])
        flow = drawn_flow(program._replace(gates=gates), runner.options.seed, chances)
        totals = runner.totals(replace(runner.engine, flow=flow))
        yield runner.result("world", level, f"the probabilities of {world.name}", totals)


def breaking_points(runner: StressRunner, target: float) -> tuple[float | None, ...]:
    """The drifts of the loops at which the mean, the lower and the upper limit miss `target`."""

    @cache
    def simulated(level: float) -> Estimate:
        return runner.simulated(_with_more_redo(runner, level), level)

    def first_miss(figure: Callable[[Estimate], float]) -> float | None:
        def surplus(level: float) -> float:
            return figure(simulated(level)) - target + TARGET_TOLERANCE

        met = 0.0
        for level in _SEARCHED_LEVELS:
            if surplus(level) < 0:
                # Three digits are printed, and the runs are too few for more.
                return brentq(surplus, met, level, xtol=2e-4, rtol=1e-3) if level else 0.0
            met = level
        return None

    point = first_miss(lambda estimate: estimate.mean)
    if point is None:
        return None, None, None
    return point, first_miss(lambda found: found.low), first_miss(lambda found: found.high)


def rank_nodes(runner: StressRunner) -> tuple[NodeRisk, ...]:
    """Let each loop and choice drift alone: a choice towards whichever branch costs the most."""
    forest = runner.forest
    splits = [split_chances(node) for node in forest.nodes]
    planned = {
        forest.numbers[cases[0]][step.index]
        for plan, cases in plan_groups(runner.schedule)
        for step in plan.steps
    }
    risks = []
    for index in sorted(planned):
        tried = []
        for words, drifted in _single_drifts(forest.nodes[index]):
            chances = Chances.fixed([*splits[:index], drifted, *splits[index + 1 :]])
            tried.append((words, runner.change(runner.totals_with(chances), _RANKING_LEVEL)))
        if tried:
            words, change = min(tried, key=lambda trial: trial[1].mean)
            node, drift = describe(forest.nodes[index]), f"{words} {_rise(_RANKING_LEVEL)}"
            risks.append(
                NodeRisk(index=index, node=node, drift=drift, level=_RANKING_LEVEL, change=change)
            )
    return tuple(sorted(risks, key=lambda risk: risk.change.mean))


def _single_drifts(node: Node) -> Iterator[tuple[str, Splits]]:
    if isinstance(node, Loop) and any(0 < chance < 1 for chance in split_chances(node)):
        yield "redo odds", _more_redo(node, _RANKING_LEVEL)
    if isinstance(node, Choice):
        for position, (branch, p) in enumerate(zip(node.children, node.p, strict=True)):
            if 0 < p < 1:
                levels = [_RANKING_LEVEL * (other == position) for other in range(len(node.p))]
                yield f"odds of {describe(branch)}", _favoured(node, levels)


def _with_more_redo(runner: StressRunner, level: float) -> Integers:
    splits = [
        _more_redo(node, level) if isinstance(node, Loop) else split_chances(node)
        for node in runner.forest.nodes
    ]
    return runner.totals_with(Chances.fixed(splits))


def _more_redo(loop: Loop, level: float) -> Splits:
    return tuple(chance * (1 + level) / (1 + chance * level) for chance in split_chances(loop))


def _favoured(choice: Choice, levels: list[float]) -> Splits:
    added = [p * level for p, level in zip(choice.p, levels, strict=True)]
    total = 1 + sum(added)
    drifted = tuple((p + more) / total for p, more in zip(choice.p, added, strict=True))
    return split_chances(replace(choice, p=drifted))


def unplanned_shares(schedule: Schedule, forest: Forest) -> dict[int, list[float]]:
    """For each choice that can come up, the share of its visits that find each branch unplanned."""
    visits: defaultdict[int, float] = defaultdict(float)
    unplanned: dict[int, list[float]] = {}
    for plan, cases in plan_groups(schedule):
        for step in plan.steps:
            if isinstance(step.node, Choice) and step.reach:
                number = forest.numbers[cases[0]][step.index]
                visits[number] += len(cases) * step.reach
                row = unplanned.setdefault(number, [0.0] * len(step.parts))
                for position, part in enumerate(step.parts):
                    row[position] += len(cases) * step.reach * (part is None)
    return {number: [some / visits[number] for some in row] for number, row in unplanned.items()}


def _shape(node: Node) -> str:
    if isinstance(node, Activity):
        return repr(node.name)
    return f"a {kind(node)} with {len(node.children)} parts" if node.children else "a silent step"


def _rise(level: float) -> str:
    return f"+{level * 100:,.6g}%"
