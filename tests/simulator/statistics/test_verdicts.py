from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from scenarios.bound import Bound
from simulator.results.estimates import Estimate
from simulator.statistics.tally import Tally
from simulator.statistics.verdicts import find_contradictions, judge_target, mean_is_below
from tests.support.booking import A, book


@pytest.mark.parametrize("level", [0.05, 1e-4, 1e-8])
@pytest.mark.parametrize("chance", [1e-3, 0.3, 0.97, 0.9999])
@pytest.mark.parametrize(("rare", "usual"), [(0, 20), (19, 20), (0, 1), (7, 12)])
def test_a_true_mean_is_refuted_no_more_often_than_allowed(level, chance, rare, usual):
    runs, mean = 60, rare + (usual - rare) * chance
    error = 0.0
    for hits in range(runs + 1):
        histogram = np.zeros(21, int)
        histogram[[rare, usual]] = runs - hits, hits
        if not mean_is_below(histogram, mean, level):
            break
        error += stats.binom.pmf(hits, runs, chance)
    assert error <= level


def test_a_shortfall_of_six_standard_errors_is_caught():
    histogram = np.round(stats.binom.pmf(range(51), 50, 0.8) * 100_000).astype(int)
    error = np.sqrt(8 / 100_000)
    assert mean_is_below(histogram, 40 + 6 * error, 1e-5)
    assert not mean_is_below(histogram, 40 + 4 * error, 1e-5)


def test_all_tests_together_keep_the_error_rate():
    cases, runs, rng = 30, 400, np.random.default_rng(0)
    schedule = book(A, {"Ann": {"A": 1}}, *[[("Ann", t)] for t in range(cases)])
    schedule, bound = replace(schedule, expected_feasible=21), Bound((0.7,) * cases, (0.7,) * cases)
    refuted = 0
    for _ in range(300):
        fates = rng.random((cases, runs)) < 0.7
        histogram = np.bincount(fates.sum(axis=0), minlength=cases + 1)
        counted = Tally(histogram, fates.sum(axis=1), np.zeros((4, cases), int), 0)
        found = find_contradictions(schedule, bound, counted, "hold", error_rate=0.2)
        refuted += bool(found.of_bound or found.of_claim)
    assert 5 < refuted <= 0.2 * 300


@pytest.mark.parametrize(
    ("target", "bound", "holds", "verdict"),
    [
        (None, 8, True, None),
        (8, 8 - 1e-12, True, "met"),
        (8, 8, False, "undecided"),
        (7.9, 7, True, "met"),
        (8, 7, True, "undecided"),
        (8.2, 7, True, "missed"),
        (8.2, 8.2, True, "met"),
        (8.2, 8.3, False, "undecided"),
    ],
)
def test_target_verdicts(target, bound, holds, verdict):
    assert judge_target(target, Estimate(mean=8, low=7.9, high=8.1), bound, holds) == verdict
