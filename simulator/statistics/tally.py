"""Counts over many runs. Batches are added in order, so the number of workers cannot matter."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np

from simulator.engines.batches import in_batches
from simulator.engines.outcomes import Engine, Integers, Outcomes, count_runs
from simulator.waiting.timing import Timekeeper, TimingTally


@dataclass(frozen=True)
class Tally:
    """All that validation needs to know of some runs."""

    histogram: Integers  # how many runs had 0, 1, … feasible cases
    feasible: Integers  # runs by case
    failed: Integers  # runs by `Reason` and case
    needed_slots: int
    timing: TimingTally | None = None

    @staticmethod
    def of(outcomes: Outcomes, timekeeper: Timekeeper | None = None) -> Tally:
        return Tally(
            np.bincount(outcomes.totals, minlength=len(outcomes.feasible) + 1),
            count_runs(outcomes.feasible),
            count_runs(outcomes.failed),
            outcomes.needed_slots,
            timekeeper.count(outcomes) if timekeeper else None,
        )

    def __add__(self, other: Tally) -> Tally:
        return Tally(
            self.histogram + other.histogram,
            self.feasible + other.feasible,
            self.failed + other.failed,
            self.needed_slots + other.needed_slots,
            self.timing + other.timing if self.timing and other.timing else None,
        )

    @property
    def runs(self) -> int:
        return int(self.histogram.sum())


def tally(
    engine: Engine, runs: range, workers: int | None, timekeeper: Timekeeper | None = None
) -> Tally:
    """Make `runs` and count their outcomes; with a `timekeeper`, their real times too."""

    def work(batch: range) -> Tally:
        return Tally.of(engine.run(batch), timekeeper)

    return reduce(add, in_batches(work, runs, engine.batch_size, workers))
