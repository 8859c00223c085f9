"""Counts over many runs. They are integers, so the order of the batches cannot matter."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np

from simulator.engines.batches import in_batches
from simulator.engines.outcomes import Engine, Integers, Outcomes, count_runs


@dataclass(frozen=True)
class Tally:
    """All that validation needs to know of some runs."""

    histogram: Integers  # how many runs had 0, 1, … feasible cases
    feasible: Integers  # runs by case
    failed: Integers  # runs by `Reason` and case
    needed_slots: int

    @staticmethod
    def of(outcomes: Outcomes) -> Tally:
        return Tally(
            np.bincount(outcomes.totals, minlength=len(outcomes.feasible) + 1),
            count_runs(outcomes.feasible),
            count_runs(outcomes.failed),
            outcomes.needed_slots,
        )

    def __add__(self, other: Tally) -> Tally:
        return Tally(
            self.histogram + other.histogram,
            self.feasible + other.feasible,
            self.failed + other.failed,
            self.needed_slots + other.needed_slots,
        )

    @property
    def runs(self) -> int:
        return int(self.histogram.sum())


def tally(engine: Engine, runs: range, workers: int | None) -> Tally:
    """Make `runs` and count their outcomes."""
    parts = in_batches(lambda batch: Tally.of(engine.run(batch)), runs, engine.batch_size, workers)
    return reduce(add, parts)
