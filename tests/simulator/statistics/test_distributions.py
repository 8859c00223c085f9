"""The formulas that stand in for scipy.stats, against it."""

import numpy as np
import pytest
from scipy import stats

from simulator.statistics.intervals import _pearson_quantile, student_reach
from simulator.statistics.verdicts import _chance_of_at_most


@pytest.mark.parametrize("skew", [-3, -0.01, 0, 1e-6, 0.4, 5])
def test_pearsons_quantile(skew):
    assert _pearson_quantile(0.025, skew) == pytest.approx(stats.pearson3.ppf(0.025, skew))


@pytest.mark.parametrize("chance", [0, 1e-9, 0.3, 1])
def test_the_binomial_distribution(chance):
    hits = np.arange(41)
    expected = stats.binom.cdf(hits, 40, chance)
    assert _chance_of_at_most(hits, 40, chance) == pytest.approx(expected, rel=1e-9, abs=0)


def test_students_reach():
    assert student_reach(2, 7, 0.9) == pytest.approx(2 * stats.t.isf(0.05, 6))
