"""The difference that a change makes, from runs with and without it on the same draws."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np

from simulator.engines.batches import in_batches
from simulator.engines.outcomes import Engine, Integers
from simulator.results.estimates import Estimate
from simulator.statistics.intervals import bounded_mean


@dataclass(frozen=True)
class Paired:
    """Histograms of a count of cases, and of its change, which starts at minus `cases`."""

    histogram: Integers
    changes: Integers

    @staticmethod
    def of(totals: Integers, reference: Integers, cases: int) -> Paired:
        return Paired(
            np.bincount(totals, minlength=cases + 1),
            np.bincount(totals - reference + cases, minlength=2 * cases + 1),
        )

    def __add__(self, other: Paired) -> Paired:
        return Paired(self.histogram + other.histogram, self.changes + other.changes)

    @property
    def spread(self) -> float:
        """The standard deviation of the count."""
        counts = np.arange(len(self.histogram))
        return float(np.sqrt(np.cov(counts, fweights=self.histogram, ddof=0)))

    def change(self, confidence: float) -> Estimate:
        cases = len(self.histogram) - 1
        return bounded_mean(np.arange(-cases, cases + 1), self.changes, (-cases, cases), confidence)


def pair_runs(
    engines: Sequence[Engine],
    pairs: Sequence[tuple[int, int]],
    cases: int,
    runs: int,
    workers: int | None,
) -> list[Paired]:
    """For each pair of positions in `engines`, the first's feasible cases against the second's."""

    def work(batch: range) -> list[Paired]:
        totals = [engine.run(batch).totals for engine in engines]
        return [Paired.of(totals[first], totals[second], cases) for first, second in pairs]

    size = min(engine.batch_size for engine in engines)
    parts = in_batches(work, range(runs), size, workers)
    return reduce(lambda sums, part: list(map(add, sums, part)), parts)
