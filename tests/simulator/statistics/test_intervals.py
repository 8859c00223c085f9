from bisect import bisect_left

import numpy as np
import pytest
from scipy import stats

from simulator.statistics.intervals import (
    count_mean,
    share,
    share_limits,
    time_distribution,
    time_mean,
)
from tests.support.booking import covers


@pytest.mark.parametrize("trials", [1, 20, 1000])
@pytest.mark.parametrize("confidence", [0.8, 0.95, 0.999])
def test_shares_are_covered_at_every_probability(trials, confidence):
    hits = np.arange(trials + 1)[:, None]
    low, high = share_limits(hits, trials, confidence)
    near_zero = np.geomspace(1e-6, 0.5, 150)
    chances = np.concatenate([near_zero, 1 - near_zero])
    coverage = (
        stats.binom.pmf(hits, trials, chances) * ((low <= chances) & (chances <= high))
    ).sum(axis=0)
    assert coverage.min() >= confidence
    assert (high > low).all()


def _mostly(value, other, chance):
    chances = np.zeros(51)
    chances[[value, other]] = 1 - chance, chance
    return chances


@pytest.mark.parametrize(
    "chances",
    [
        stats.binom.pmf(range(51), 50, 0.8),
        stats.binom.pmf(range(51), 50, 0.9999),
        stats.binom.pmf(range(51), 50, 0.0001),
        _mostly(40, 0, 0.014),
        0.986 * stats.binom.pmf(range(51), 50, 0.99) + 0.014 * (np.arange(51) == 0),
    ],
    ids=["ordinary", "near all", "near none", "rare collapse", "rare collapse and noise"],
)
def test_the_mean_of_a_count_is_covered(chances):
    samples = np.random.default_rng(0).multinomial(200, chances / chances.sum(), size=600)
    distinct, repeats = np.unique(samples, axis=0, return_counts=True)
    covered = [covers(count_mean(one, (0, 50), 0.95), chances @ range(51)) for one in distinct]
    assert np.average(covered, weights=repeats) >= 0.95


def test_a_large_sample_gets_the_normal_interval():
    histogram = stats.binom.pmf(range(51), 50, 0.8) * 10**6
    assert count_mean(histogram, (0, 50), 0.95).half_width == pytest.approx(
        1.96 * 8**0.5 / 1000, rel=0.01
    )


def test_one_case_gets_the_exact_binomial_interval():
    exact = stats.binomtest(7, 10).proportion_ci(0.9)
    for found in (count_mean(np.array([3, 7]), (0, 1), 0.9), share(7, 10, 0.9)):
        assert (found.low, found.high) == pytest.approx(tuple(exact))


def test_equal_runs_leave_room_for_what_did_not_come_up():
    found = count_mean(np.array([0, 1000, 0, 0]), (0, 3), 0.95)
    unseen = 1 - 0.025 ** (1 / 1000)
    assert (1 - found.low, found.high - 1) == pytest.approx((unseen, 2 * unseen), rel=0.01)
    assert count_mean(np.array([0, 1000, 0, 0]), (1, 1), 0.95).half_width == 0


def test_times_get_students_interval_and_percentiles():
    times = np.arange(1.0, 201.0)
    found = time_mean(times, 0.9)
    assert (found.low, found.high) == pytest.approx(
        stats.ttest_1samp(times, 0).confidence_interval(0.9)
    )
    assert time_distribution(times, 0.9).percentiles[::25] == (1, 50, 100, 150, 200)


@pytest.mark.parametrize(("collapses", "one_late"), [(7.3, 0.003), (7.3, 0.3), (1, 0.3)])
def test_the_lower_limit_of_a_promise_errs_less_than_once_in_a_thousand(collapses, one_late):
    """Summed exactly over all samples of a count that is 0, 4 or 5."""
    runs, collapse = 2000, collapses / 2000
    truth = 5 * (1 - collapse) - one_late

    def chance_of_too_high(zeros):
        def holds(fours):
            histogram = np.array([zeros, 0, 0, 0, fours, runs - zeros - fours])
            return count_mean(histogram, (0, 5), 0.998).low <= truth

        fewest = bisect_left(range(runs - zeros), True, key=holds)
        return stats.binom.cdf(fewest - 1, runs - zeros, one_late / (1 - collapse))

    errors = [stats.binom.pmf(k, runs, collapse) * chance_of_too_high(k) for k in range(20)]
    assert 2e-4 < sum(errors) <= 1e-3
