"""The difference between two counts of cases that were taken on the same draws."""

import numpy as np

from simulator.engines.outcomes import Integers
from simulator.results.estimates import Estimate
from simulator.statistics.intervals import bounded_mean


def count_changes(totals: Integers, reference: Integers, cases: int) -> Integers:
    """In how many runs `totals` differs from `reference` by -`cases`, …, 0, …, `cases`."""
    return np.bincount(totals - reference + cases, minlength=2 * cases + 1)


def mean_change(changes: Integers, confidence: float) -> Estimate:
    """The mean of what `count_changes` counted."""
    cases = len(changes) // 2
    return bounded_mean(np.arange(-cases, cases + 1), changes, (-cases, cases), confidence)
