"""From the real times of batches to what a planner is told of them."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from simulator.engines.outcomes import Integers, Outcomes
from simulator.results.times import RealTimes
from simulator.statistics.intervals import Floats, share
from simulator.statistics.times import TimeTally
from simulator.waiting.rules import Rules
from simulator.waiting.trade import TradeGrid


@dataclass(frozen=True)
class TimingTally:
    """All that is kept of the real times of some runs."""

    end: TimeTally
    wait: TimeTally
    stay: TimeTally
    idle: TimeTally
    overtime: TimeTally
    overtime_by_resource: Floats
    all_by_finish: int
    trade: Integers

    def __add__(self, other: TimingTally) -> TimingTally:
        return TimingTally(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))


class Timekeeper:
    """Counts the real times of a schedule that has a tolerance."""

    def __init__(self, rules: Rules) -> None:
        self._schedule, self.grid = rules.schedule, TradeGrid(rules)
        self._arrivals = np.array([[case.start] for case in rules.schedule.cases])

    def count(self, outcomes: Outcomes) -> TimingTally:
        times = outcomes.real_times
        ends, stays, came = times.done.max(axis=0), times.done - self._arrivals, times.done > 0
        return TimingTally(
            end=TimeTally.of_runs(ends),
            wait=TimeTally.of(times.waits, times.first_wait),
            stay=TimeTally.of_cases(stays, came),
            idle=TimeTally.of_cases(stays - times.occupied, came),
            overtime=TimeTally.of_runs(times.overtime.sum(axis=0)),
            overtime_by_resource=times.overtime.sum(axis=1, dtype=float),
            all_by_finish=int((ends <= self._schedule.promised_finish).sum()),
            trade=self.grid.count(outcomes),
        )

    def real_times(self, counted: TimingTally, runs: int, confidence: float) -> RealTimes:
        means = (counted.overtime_by_resource / runs).tolist()
        overtime = zip(self._schedule.scenario.resources, means, strict=True)
        return RealTimes(
            end=counted.end.distribution(confidence),
            all_by_finish=share(counted.all_by_finish, runs, confidence),
            wait=counted.wait.distribution(confidence),
            stay=counted.stay.distribution(confidence),
            idle=counted.idle.distribution(confidence),
            overtime=counted.overtime.distribution(confidence),
            overtime_by_resource={
                name: mean for name, mean in sorted(overtime, key=lambda pair: -pair[1]) if mean
            },
        )
