"""Worlds in which work takes other times than in the model. They follow the policy `wait`."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from math import sqrt

import numpy as np

from scenarios.spread import CERTAIN, Spread
from simulator.engines.batches import in_batches
from simulator.engines.outcomes import Integers, unpack
from simulator.policies import with_tolerance
from simulator.results.stress import StressName, StressResult, Timing
from simulator.sizes import WAIT_WORLD
from simulator.statistics.intervals import count_mean, scaled, share, time_distribution
from simulator.waiting.durations import Curves, slot_spreads
from simulator.waiting.fast import FastWaitEngine
from simulator.waiting.rules import Rules
from simulator.worlds.runner import StressRunner

# From a slot's spread and booked duration, and a level, to its spread and median in that world.
_Change = Callable[[Spread, float, float], tuple[Spread, float]]


class DurationWorlds:
    """Level 0 is the model under the runner's own policy. A wait keeps its length in all."""

    def __init__(self, runner: StressRunner) -> None:
        self._runner, options = runner, runner.options
        self._schedule = schedule = with_tolerance(runner.schedule, options.tolerance)
        self.runs = min(options.runs or WAIT_WORLD.runs_of(schedule), runner.runs)
        self._engine = FastWaitEngine.of(Rules(schedule), options.seed)
        self._spreads, of_slot = slot_spreads(schedule)
        self._waits = set(of_slot[self._engine.program.slots.resource < 0].tolist())
        self._at_zero: tuple[Integers, Timing] | None = None

    def given_variation(self, cvs: Iterable[float]) -> Iterator[StressResult]:
        """Every duration is log-normal with this `cv`, and has its booked value as the mean."""
        for cv in cvs:
            yield self._result("durations", cv, f"durations vary by {cv * 100:,.6g}%", _log_normal)

    def discovered_variation(self, levels: Iterable[float]) -> Iterator[StressResult]:
        """Durations lie `level` times as far from the booked ones as the scenario says."""
        for level in levels:
            how = "as in the log" if level == 1 else f"{level:.0%} as much as in the log"
            yield self._result("spread", level, f"durations vary {how}", _widened)

    def wider_variation(self, levels: Iterable[float]) -> Iterator[StressResult]:
        """The same, 1 + `level` times as far: for a model that has that spread already."""

        def wider(spread: Spread, booked: float, level: float) -> tuple[Spread, float]:
            return _widened(spread, booked, 1 + level)

        for level in levels:
            yield self._result("spread", level, f"durations vary {level:.0%} more", wider)

    def slower_work(self, levels: Iterable[float]) -> Iterator[StressResult]:
        """All work takes 1 + `level` times as long as in the model."""
        for level in levels:
            yield self._result("pace", level, f"work takes {level * 100:,.6g}% longer", _slowed)

    def _result(
        self, stress: StressName, level: float, label: str, change: _Change
    ) -> StressResult:
        runner = self._runner
        if level:
            return runner.result(stress, level, label, *self._time(change, level))
        # Under `wait` it is the model in every row. Otherwise it has the booked durations.
        self._at_zero = self._at_zero or self._time(change, level)
        return runner.result(stress, level, label, runner.model_totals, self._at_zero[1])

    def _time(self, change: _Change, level: float) -> tuple[Integers, Timing]:
        """How many cases of each run are on time, and the runs' times."""
        engine = self._engine
        if level or self._runner.policy != "wait":
            spreads = [
                (spread, booked) if kind in self._waits else change(spread, booked, level)
                for kind, (spread, booked) in enumerate(self._spreads)
            ]
            engine = replace(engine, curves=Curves.of(spreads, engine.curves.of_slot))
        schedule, options, cases = self._schedule, self._runner.options, len(self._schedule.cases)

        def work(runs: range) -> tuple[Integers, Integers, Integers, Integers]:
            outcomes = engine.run(runs)
            times = outcomes.real_times
            late = unpack(outcomes.failed[-2] | outcomes.failed[-1], len(runs)).view(bool)
            beyond = np.maximum(
                times.longest_wait - (schedule.tolerance or 0), times.done - engine.rules.due
            )
            return outcomes.totals, late.sum(axis=0), (late * beyond).sum(0), times.done.max(axis=0)

        parts = in_batches(work, range(self.runs), engine.batch_size, options.workers)
        totals, late, overdue, ends = map(np.concatenate, zip(*parts, strict=True))
        on_time = count_mean(np.bincount(totals), (0, cases), options.confidence)
        return totals, Timing(
            makespan=time_distribution(ends.astype(float), options.confidence),
            within_makespan=share(
                int((ends <= schedule.makespan).sum()), len(ends), options.confidence
            ),
            on_time=scaled(on_time, 1 / cases),
            lateness=overdue.sum(dtype=float) / max(late.sum(), 1),
        )

    @property
    def note(self) -> str:
        """What a reader has to know who asked for another policy."""
        schedule, unit = self._schedule, self._schedule.scenario.time_unit
        return (
            f"Where durations vary, nobody is sent away (policy wait, {self.runs:,} runs). A case "
            f"is on time if each step starts within {schedule.tolerance:,} {unit} of its booking "
            f"and it is done by {schedule.promised_finish:,} {unit}. `tolerance` changes that."
        )


def _log_normal(_: Spread, booked: float, cv: float) -> tuple[Spread, float]:
    return Spread(cv=cv), booked / sqrt(1 + cv**2)


def _widened(spread: Spread, booked: float, level: float) -> tuple[Spread, float]:
    if not level:
        return CERTAIN, booked
    quantiles = tuple((p, time + (level - 1) * (time - booked)) for p, time in spread.quantiles)
    return Spread(cv=level * (spread.cv or 0), quantiles=quantiles), booked


def _slowed(spread: Spread, booked: float, level: float) -> tuple[Spread, float]:
    quantiles = tuple((p, time * (1 + level)) for p, time in spread.quantiles)
    return replace(spread, quantiles=quantiles), booked * (1 + level)
