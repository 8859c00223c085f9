"""A schedule in worlds that differ from its model."""

import logging
from collections.abc import Iterator, Mapping
from typing import get_args

from scenarios.compiled import working_time
from scenarios.errors import InputError
from scenarios.schedule import Schedule
from scenarios.tree import Loop
from simulator.forest import Forest
from simulator.options import StressKind, StressOptions
from simulator.recovery.cost import cost_of_failure, recovery_steps
from simulator.recovery.runs import Row
from simulator.results.stress import Stress, StressResult
from simulator.sizes import RECOVERY
from simulator.worlds import drift, outage, posterior
from simulator.worlds.durations import DurationWorlds
from simulator.worlds.runner import StressRunner

# The standard levels: round figures from slight to severe, chosen to be read and not tuned.
_DRIFTS = (0.1, 0.25, 0.5, 1.0)
_LOG_SHRINKS = (1.0, 10.0, 100.0)
_CVS = (0.1, 0.25, 0.5)
_SPREADS = (0.5, 1.0)
_SLOWDOWNS = (0.1, 0.25, 0.5)
_OUTAGE_SHARES = (0.0, 0.25, 0.5, 1.0)
# The steps of one run above which recovery is left out of the standard set, where its fewest runs
# would take several times its budget, and above which it is refused, where even one run would.
_STANDARD_RECOVERY_STEPS, _MOST_RECOVERY_STEPS = 200_000, 10**7

_log = logging.getLogger("overbook")


def stress(
    schedule: Schedule, options: StressOptions, recovered: Mapping[int, Row] | None = None
) -> Stress:
    """Apply the stresses that `options` asks for, all on the same random numbers.

    `recovered` has runs of recovery that are being made elsewhere.
    """
    began = working_time()
    kinds, notes = _select(schedule, options)
    runner = StressRunner(schedule, options)
    # What the user spelt out comes first, so that a mistake in it shows at once.
    results = list(_given_worlds(runner, options))
    results += _levelled_worlds(runner, kinds, options)
    if "durations" in kinds:
        worlds = DurationWorlds(runner)
        results += _duration_worlds(worlds, runner, options)
        if runner.policy != "wait":
            notes.append(worlds.note)
    points: tuple[float | None, ...] = (None, None, None)
    if "loops" in kinds and schedule.target is not None:
        _log.info("Looking for the breaking point")
        points = drift.breaking_points(runner, schedule.target)
    nodes = drift.rank_nodes(runner) if kinds & {"loops", "branches"} else ()
    resources = outage.rank_resources(runner) if "outage" in kinds else ()
    if resources and not options.outages:
        results += outage.growing_outage(runner, resources[0].resource, _OUTAGE_SHARES)
    recovery = None
    if "recovery" in kinds:
        runs = recovery_runs(schedule, options)
        _log.info(f"Simulating the cost of failure in {runs:,} runs")
        recovery = cost_of_failure(schedule, runs, options, {} if recovered is None else recovered)
    return Stress(
        results=tuple(results),
        breaking_point=points[0],
        breaking_point_low=points[1],
        breaking_point_high=points[2],
        nodes=nodes,
        resources=resources,
        recovery=recovery,
        unstressed=runner.unstressed,
        notes=(*notes, *_caveats(runner, kinds, options)),
        target=schedule.target,
        cases=len(schedule.cases),
        makespan=schedule.makespan,
        runs=runner.runs,
        policy=runner.policy,
        seed=options.seed,
        confidence=options.confidence,
        seconds=working_time() - began,
        tolerance=runner.schedule.tolerance if runner.policy == "wait" else None,
        finish=runner.schedule.promised_finish if runner.policy == "wait" else None,
    )


def _select(schedule: Schedule, options: StressOptions) -> tuple[set[StressKind], list[str]]:
    """The stresses to apply, and why any of the standard set is left out."""
    named: set[StressKind] = {*options.stresses}
    if options.cv:
        named.add("durations")
    is_standard = not (named or options.outages or options.world)
    kinds = set(get_args(StressKind)) if is_standard else named
    if is_standard and not _has_loops(Forest(schedule)):
        kinds.remove("loops")
    if options.levels and not kinds & {"loops", "branches", "probabilities"}:
        raise InputError(
            "`level` is for the stresses loops, branches and probabilities. Name one with "
            "`stress`, or leave `level` out."
        )
    obstacles = {kind: why for kind, why in _obstacles(schedule, is_standard) if kind in kinds}
    if obstacles and not is_standard:
        kind, why = next(iter(obstacles.items()))
        raise InputError(f"`stress={kind!r}` cannot be applied: {why}")
    notes = [f"The stress {kind!r} was left out: {why}" for kind, why in obstacles.items()]
    return kinds - obstacles.keys(), notes


def _has_loops(forest: Forest) -> bool:
    return any(isinstance(node, Loop) for node in forest.nodes)


def _obstacles(schedule: Schedule, is_standard: bool) -> Iterator[tuple[StressKind, str]]:
    if not any(posterior.counted(Forest(schedule).nodes)):
        yield "probabilities", "the scenario has no visit counts. Discover it from a log."
    steps = recovery_steps(schedule)
    if steps > _MOST_RECOVERY_STEPS:
        yield "recovery", "finishing every case would take too long. Use fewer cases or a lower q."
    elif is_standard and not is_recovery_standard(schedule):
        yield "recovery", "it is slow at this size. Ask for it with `stress='recovery'`."


def _caveats(runner: StressRunner, kinds: set[StressKind], options: StressOptions) -> Iterator[str]:
    schedule, forest = runner.schedule, runner.forest
    if "loops" in kinds and not _has_loops(forest):
        yield "The tree has no loop, so redo odds cannot drift."
    elif "loops" in kinds and schedule.target is None:
        yield "The schedule has no target, so it has no breaking point."
    unplanned = drift.unplanned_shares(schedule, forest).values()
    if "branches" in kinds and not any(map(any, unplanned)):
        yield "Every branch is planned, so there is no unplanned branch to get likelier."
    if "probabilities" in kinds and not all(posterior.counted(forest.nodes)):
        yield "Decisions without visit counts keep their probabilities in every run."
    if options.world and options.world.resources != schedule.scenario.resources:
        yield "Only the probabilities of the other world are used, not its resources or durations."
    if runner.policy == "hold" and "recovery" in kinds:
        yield "Recovery follows the policy release, where a failed case stops."


def _given_worlds(runner: StressRunner, options: StressOptions) -> Iterator[StressResult]:
    if options.world:
        yield from drift.other_world(runner, options.world)
    if options.outages:
        yield from outage.given_outages(runner, options.outages)


def _levelled_worlds(
    runner: StressRunner, kinds: set[StressKind], options: StressOptions
) -> Iterator[StressResult]:
    if kinds - {"recovery"}:
        _log.info(f"Simulating {runner.runs:,} runs in each world")
    if "loops" in kinds:
        yield from drift.drift_loops(runner, _from_zero(options.levels or _DRIFTS))
    if "branches" in kinds:
        yield from drift.drift_branches(runner, _from_zero(options.levels or _DRIFTS))
    if "probabilities" in kinds:
        levels = _from_zero(options.levels or _LOG_SHRINKS)
        yield from posterior.uncertain_probabilities(runner, levels)


def _duration_worlds(
    worlds: DurationWorlds, runner: StressRunner, options: StressOptions
) -> Iterator[StressResult]:
    """Under `wait` the model has the scenario's spread already."""
    varies, waits = runner.schedule.varies, runner.policy == "wait"
    if waits and not options.cv:
        yield from worlds.slower_work(_from_zero(_SLOWDOWNS))
    if varies and not options.cv:
        vary = worlds.wider_variation if waits else worlds.discovered_variation
        yield from vary(_from_zero(_SPREADS))
    if options.cv or not (varies and waits):
        yield from worlds.given_variation(_from_zero(options.cv or _CVS))


def _from_zero(levels: tuple[float, ...]) -> list[float]:
    return sorted({0.0, *levels})


def is_recovery_standard(schedule: Schedule) -> bool:
    return recovery_steps(schedule) <= _STANDARD_RECOVERY_STEPS


def recovery_runs(schedule: Schedule, options: StressOptions) -> int:
    """SimPy is slow, so it makes all the runs that were asked for only if it was named."""
    usual = RECOVERY.runs(recovery_steps(schedule))
    runs = min(options.runs or usual, options.most_recovery_runs)
    return runs if "recovery" in options.stresses else min(runs, usual)
