import random
import tracemalloc

import numpy as np
import pytest

from simulator.engines.fast import FastEngine
from simulator.engines.outcomes import count_runs
from simulator.engines.reference import SimpyEngine
from simulator.statistics.tally import tally
from tests.support.booking import EXPECTED, example
from tests.support.generate import random_schedule
from tests.support.mixed import mixed_schedule


@pytest.fixture(scope="module")
def large():
    return example("bpic17w-50-cases")


def assert_engines_agree(schedule, seed, runs):
    """Returns the outcomes under release and under hold."""
    both = []
    for policy in ("release", "hold"):
        fast = FastEngine.of(schedule, policy, seed).run(runs)
        reference = SimpyEngine(schedule, policy, seed).run(runs)
        assert np.array_equal(fast.failed, reference.failed), (seed, policy)
        assert np.array_equal(fast.feasible, reference.feasible), (seed, policy)
        assert fast.needed_slots == reference.needed_slots
        both.append(fast)
    return both


def test_the_engines_agree_on_every_case_of_every_run():
    reasons, saved_by_release = 0, 0
    for seed in range(200):
        rng = random.Random(seed)
        sizes = {"cases": rng.randint(1, 5), "leaves": rng.randint(1, 9), "slack": seed % 3}
        schedule = random_schedule(rng, resources=rng.randint(1, 4), **sizes)
        first = 64 * rng.choice([0, 1, 2**34])
        release, hold = assert_engines_agree(
            schedule, seed, range(first, first + rng.randint(1, 70))
        )
        assert not (hold.feasible & ~release.feasible).any()
        reasons += count_runs(release.failed).sum(axis=1)
        saved_by_release += count_runs(release.feasible & ~hold.feasible).sum()
    assert min(*reasons, saved_by_release) > 100


def test_the_engines_agree_on_the_large_example(large):
    assert_engines_agree(large, seed=5, runs=range(20))


@pytest.mark.parametrize("policy", ["release", "hold"])
def test_the_large_example_has_its_right_mean(large, policy):
    counted, expected = (
        tally(FastEngine.of(large, policy, 0), range(200_000), 1),
        EXPECTED["bpic17w-50-cases"],
    )
    assert counted.feasible.sum() / 200_000 == pytest.approx(expected[f"{policy}_total"], abs=0.03)
    needed = sum(sum(plan.need) for plan in large.unrolled)
    assert counted.needed_slots / 200_000 == pytest.approx(needed, rel=1e-3)


def test_workers_and_batches_do_not_change_the_figures(large):
    engine = FastEngine.of(large, "release", 7)
    at_once = engine.run(range(30_001))
    for workers in (1, 2, 5):
        counted = tally(engine, range(30_001), workers)
        assert np.array_equal(counted.failed, count_runs(at_once.failed))
        assert np.array_equal(counted.histogram, np.bincount(at_once.totals, minlength=51))


def test_memory_does_not_grow_with_the_runs():
    engine = FastEngine.of(example("shared-second-repair"), "release", 0)
    engine.run(range(1))

    def peak(runs):
        tracemalloc.start()
        tally(engine, range(runs), workers=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(3 * 10**6) < 1.2 * peak(10**5)


def test_the_engines_agree_where_cases_have_their_own_trees_and_odds_change_by_round():
    for seed in range(100):
        schedule = mixed_schedule(random.Random(seed), 4, leaves=2 + seed % 5, iterations=4)
        assert_engines_agree(schedule, seed, range(40))
