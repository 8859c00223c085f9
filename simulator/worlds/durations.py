"""Durations that vary, log-normally. Who executes is decided as in a normal run."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from scenarios.scenario import Scenario
from simulator.draws import WORD
from simulator.engines.batches import in_batches
from simulator.engines.outcomes import Integers, unpack
from simulator.plans import promised_end
from simulator.results.stress import StressResult, Timing
from simulator.statistics.intervals import Floats, scaled, share, time_distribution
from simulator.worlds.delays import LogNormal, Network, build_network, real_ends
from simulator.worlds.runner import StressRunner

_NEVER = np.iinfo(np.int64).max


def given_variation(runner: StressRunner, cvs: Iterable[float]) -> Iterator[StressResult]:
    """Every duration has the coefficient of variation `cv`, and its booked value as the mean."""
    network = build_network(runner.schedule, runner.engine.program, runner.options.seed)
    for cv in cvs:
        deviation = _log_deviation(np.full(runner.schedule.slot_count, float(cv)))
        totals, timing = _time(runner, network, LogNormal(-(deviation**2) / 2, deviation), cv)
        label = f"durations vary by {cv * 100:,.6g}%"
        yield runner.result("durations", cv, label, totals, timing)


def discovered_variation(runner: StressRunner, levels: Iterable[float]) -> Iterator[StressResult]:
    """Durations vary `level` times as much as in the log, of which the booked ones are medians."""
    network = build_network(runner.schedule, runner.engine.program, runner.options.seed)
    schedule = runner.schedule
    slots = [slot for case in schedule.cases for slot in case.slots]
    known = {
        work: _known_variation(schedule.scenario, *work)
        for work in {(slot.resource, slot.activity) for slot in slots}
    }
    cvs = np.array([known[slot.resource, slot.activity] for slot in slots], float)
    for level in levels:
        factor = LogNormal(np.zeros(len(cvs)), _log_deviation(level * cvs))
        totals, timing = _time(runner, network, factor, level)
        label = "durations vary " + (
            "as in the log" if level == 1 else f"{level:.0%} as much as in the log"
        )
        yield runner.result("spread", level, label, totals, timing)


def _known_variation(scenario: Scenario, resource: str, activity: str) -> float:
    """A resource's own spread or, if it was seen less than twice, that of the others on average."""
    seen = {
        name: row[activity]
        for name, row in scenario.spread.items()
        if activity in row and row[activity].observations > 1
    }
    if resource in seen:
        return seen[resource].cv
    sightings = sum(spread.observations for spread in seen.values())
    return sum(spread.cv * spread.observations / sightings for spread in seen.values())


def _log_deviation(cvs: Floats) -> Floats:
    return np.sqrt(np.log1p(cvs**2))


def _time(
    runner: StressRunner, network: Network, factor: LogNormal, level: float
) -> tuple[Integers, Timing]:
    """How many cases of each run are feasible and done when promised, and the runs' times."""
    schedule, engine, confidence = runner.schedule, runner.engine, runner.options.confidence
    promised = np.array([[promised_end(case)] for case in schedule.cases])

    def work(runs: range) -> tuple[Integers, Integers, Floats, Floats]:
        wires = engine.flow(runs)
        failed_at = np.full((len(promised), wires.shape[1] * WORD), _NEVER)
        # Even under `hold`, a resource can only really do one thing at a time.
        outcomes = replace(engine, policy="release").execute(wires, len(runs), failed_at)
        if engine.policy == "hold":
            outcomes = engine.execute(wires, len(runs))
        done = real_ends(engine.program.slots, network, factor, wires, failed_at, runs.start)
        done = done[:, : len(runs)]
        overdue = unpack(outcomes.feasible, len(runs)) * np.maximum(done - promised, 0)
        return outcomes.totals, (overdue > 0).sum(axis=0), overdue.sum(axis=0), done.max(axis=0)

    parts = in_batches(work, range(runner.runs), engine.batch_size, runner.options.workers)
    feasible, late, overdue, makespans = map(np.concatenate, zip(*parts, strict=True))
    totals = feasible - late
    return totals, Timing(
        makespan=time_distribution(makespans, confidence),
        within_makespan=share(int((makespans <= schedule.makespan).sum()), runner.runs, confidence),
        on_time=scaled(runner.simulated(totals, level), 1 / len(promised)),
        lateness=overdue.sum() / max(late.sum(), 1),
    )
