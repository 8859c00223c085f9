"""Means and percentiles of times, in memory that does not grow with the runs."""

from __future__ import annotations

from dataclasses import dataclass
from math import sqrt

import numpy as np
from numpy.typing import NDArray

from simulator.engines.outcomes import Integers
from simulator.results.estimates import Distribution
from simulator.statistics.intervals import Floats, student_reach

# A time's bin is the leading bits of its 32-bit float: exact up to 4,096, and then to 0.05%.
_DROPPED_BITS = 12
_BIN_BELOW_ONE = (int(np.float32(1).view(np.int32)) >> _DROPPED_BITS) - 1


@dataclass(frozen=True)
class TimeTally:
    """Times of which a run can have any number."""

    histogram: Integers
    moments: Floats  # the products of 1, a run's number of times and their sum, added over the runs
    longest: int

    @staticmethod
    def of(times: Integers, first: Integers) -> TimeTally:
        """Run r has the times from `first[r]` to `first[r + 1]`."""
        bins = (times.astype(np.float32).view(np.int32) >> _DROPPED_BITS) - _BIN_BELOW_ONE
        counts = np.diff(first)
        sums = np.zeros(len(counts))
        sums[counts > 0] = np.add.reduceat(times, first[:-1][counts > 0])
        columns = np.stack([np.ones(len(counts)), counts, sums])
        moments = np.einsum("ir,jr->ij", columns, columns)
        return TimeTally(np.bincount(bins.clip(min=0)), moments, int(times.max(initial=0)))

    @staticmethod
    def of_runs(times: Integers) -> TimeTally:
        """Each run has one."""
        return TimeTally.of(times, np.arange(len(times) + 1))

    @staticmethod
    def of_cases(times: Integers, counted: NDArray[np.bool_]) -> TimeTally:
        """Those that are `counted`. Both are by case and run."""
        return TimeTally.of(times.T[counted.T], np.append(0, counted.sum(axis=0).cumsum()))

    def __add__(self, other: TimeTally) -> TimeTally:
        shorter, longer = sorted((self.histogram, other.histogram), key=len)
        histogram = longer.copy()
        histogram[: len(shorter)] += shorter
        return TimeTally(histogram, self.moments + other.moments, max(self.longest, other.longest))

    def distribution(self, confidence: float) -> Distribution:
        """Times of one run depend on each other, so the interval is that of a ratio over runs."""
        runs, count, total = self.moments[0]
        if not count:
            return Distribution(mean=0, low=0, high=0, percentiles=(0.0,) * 101)
        mean = total / count
        residual = np.array([0, -mean, 1])
        squares = max(residual @ self.moments @ residual, 0)
        error = sqrt(squares * runs / (runs - 1)) / count if runs > 1 else mean
        reach = student_reach(error, max(int(runs), 2), confidence)
        wanted = np.maximum(-(-np.arange(101) * int(count) // 100), 1)
        bins = self.histogram.cumsum().searchsorted(wanted)
        times = (bins + _BIN_BELOW_ONE << _DROPPED_BITS).astype(np.int32).view(np.float32)
        percentiles = np.where(bins == len(self.histogram) - 1, self.longest, np.floor(times))
        return Distribution(
            mean=mean, low=max(mean - reach, 0), high=mean + reach, percentiles=percentiles.tolist()
        )
