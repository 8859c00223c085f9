import numpy as np
import pytest
from scipy import stats

from scenarios.errors import InputError
from simulator.statistics.intervals import count_mean
from simulator.statistics.precision import sample_to_width
from simulator.statistics.tally import Tally
from tests.support.booking import covers


def one_case(rng, chance, made=None):
    """Stands in for an engine whose only case is feasible with `chance`."""

    def make(runs):
        if made is not None:
            made.append(runs)
        hits = rng.binomial(len(runs), chance)
        return Tally(np.array([len(runs) - hits, hits]), np.array([hits]), np.zeros((4, 1)), 0)

    return make


@pytest.mark.parametrize(("chance", "width"), [(0.5, 0.05), (0.995, 0.004)])
def test_the_interval_is_narrow_enough_and_keeps_its_coverage(chance, width):
    make, covered, repeats = one_case(np.random.default_rng(0), chance), 0, 150
    for _ in range(repeats):
        sample = sample_to_width(make, (0, 1), width, 0.8)
        found = count_mean(sample.tally.histogram, (0, 1), sample.confidence(0.8))
        assert found.half_width <= width
        covered += covers(found, chance)
    assert stats.binom.cdf(covered, repeats, 0.8) > 0.02


def test_the_result_rests_on_fresh_runs_and_not_many_more_than_needed():
    made = []
    sample = sample_to_width(one_case(np.random.default_rng(1), 0.5, made), (0, 1), 0.001, 0.95)
    *pilots, last = made
    assert sample.tally.runs == len(last)
    assert sample.pilot_runs == sum(map(len, pilots))
    assert not any(pilot.start in last or last.start in pilot for pilot in pilots)
    assert 1 <= (len(last) + sample.pilot_runs) / (1.96 * 0.5 / 0.001) ** 2 < 1.4


def test_a_misleading_pilot_costs_another_attempt_with_a_smaller_share_of_the_error():
    rng = np.random.default_rng(0)
    engines = iter([one_case(rng, 1.0)])
    sample = sample_to_width(
        lambda runs: next(engines, one_case(rng, 0.5))(runs), (0, 1), 0.02, 0.95
    )
    assert sample.error_share == 0.05
    assert count_mean(sample.tally.histogram, (0, 1), sample.confidence(0.95)).half_width <= 0.02


@pytest.mark.parametrize("width", [1e-7, 1e-300])
def test_a_width_out_of_reach_is_refused_at_once(width):
    made = []
    with pytest.raises(InputError, match="wider interval"):
        sample_to_width(one_case(np.random.default_rng(0), 0.5, made), (0, 1), width, 0.95)
    assert len(made) == 1
