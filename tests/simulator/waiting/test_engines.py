import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from scenarios.spread import Spread
from simulator.engines.outcomes import count_runs, unpack
from simulator.waiting.fast import FastWaitEngine
from simulator.waiting.fresh import NEVER, fresh_runs, on_time_ends
from simulator.waiting.reference import SimpyWaitEngine
from simulator.waiting.rules import END_OF_TIME, Rules
from tests.support.booking import EXPECTED, A, book, example
from tests.support.timed import timed_schedule


def assert_engines_agree(rules, seed, runs):
    fast, plain = FastWaitEngine.of(rules, seed).run(runs), SimpyWaitEngine(rules, seed).run(runs)
    for name in ("done", "longest_wait", "occupied", "overtime", "first_wait"):
        assert np.array_equal(getattr(fast.times, name), getattr(plain.times, name)), (seed, name)
    for first, last in pairwise(fast.times.first_wait):
        assert sorted(fast.times.waits[first:last]) == sorted(plain.times.waits[first:last])
    assert np.array_equal(fast.failed, plain.failed)
    assert np.array_equal(fast.feasible, plain.feasible)
    assert fast.needed_slots == plain.needed_slots
    return fast


def test_the_engines_agree_on_every_case_of_every_run():
    reasons = overtime = 0
    for seed in range(150):
        rng = random.Random(seed)
        schedule = timed_schedule(rng, rng.randint(1, 8), rng.randint(1, 9), 1 + seed % 4, seed % 3)
        lost = rng.choice([(), (), (("R0", (3, 9)),), (("R0", (5, END_OF_TIME)),)])
        first = 64 * rng.choice([0, 1, 2**34])
        runs = range(first, first + rng.choice([1, 10, 10, 10, 70]))
        outcomes = assert_engines_agree(Rules(schedule, lost), seed, runs)
        reasons += count_runs(outcomes.failed).sum(axis=1)
        overtime += outcomes.times.overtime.sum()
    assert min(*reasons, overtime) > 60


def test_the_engines_agree_on_the_large_example():
    assert_engines_agree(Rules(example("bpic17w-timed-50-cases")), seed=5, runs=range(20))


def test_the_engines_agree_on_durations_beyond_all_measure():
    endless = {"R": {"A": Spread(cv=1e150)}}
    schedule = book(A, {"R": {"A": 10**9}}, *[[("R", 0)]] * 9, spread=endless)
    outcomes = assert_engines_agree(Rules(schedule), seed=0, runs=range(30))
    assert outcomes.times.done.max() == END_OF_TIME


@pytest.mark.parametrize("name", ["late-start", "overtaking"])
def test_the_small_examples_have_their_right_shares(name):
    outcomes = FastWaitEngine.of(Rules(example(name)), 0).run(range(400_000))
    shares = count_runs(outcomes.feasible) / 400_000
    assert shares == pytest.approx(EXPECTED[name]["wait"], abs=0.003)


def test_the_large_example_has_its_right_mean():
    name = "bpic17w-timed-50-cases"
    schedule = example(name)
    on_time = (on_time_ends(schedule, 30_000) <= schedule.finish).sum()
    assert on_time / 30_000 == pytest.approx(EXPECTED[name]["wait_total"], abs=0.1)


@pytest.mark.parametrize(("overtime", "start", "worked"), [(2, 12, 8), (1, 30, 2), (None, 12, 8)])
def test_a_slot_begins_only_so_far_into_a_window(overtime, start, worked):
    windows = {"R": [(10, 30)]}
    schedule = book(A, {"R": {"A": 6}}, *[[("R", 0)]] * 3, unavailable=windows)
    rules = Rules(replace(schedule, tolerance=2, overtime=overtime))
    times = assert_engines_agree(rules, 0, range(1)).times
    assert times.longest_wait[:, 0].tolist() == [0, 6, start]
    assert times.overtime[0, 0] == worked


def test_a_case_is_on_time_for_every_finish_from_its_end_on():
    for seed in range(20):
        schedule = timed_schedule(random.Random(seed))
        ends = on_time_ends(schedule, 130, seed, stream=1)
        for finish in (5, 12, NEVER - 1):
            engine = FastWaitEngine.of(Rules(replace(schedule, finish=finish)), seed)
            on_time = unpack(engine.run(fresh_runs(130, stream=1)).feasible, 130)
            assert np.array_equal(ends <= finish, on_time.T)


def test_fresh_streams_are_independent_of_each_other_and_of_validation():
    schedule = example("overtaking")
    validated = FastWaitEngine.of(Rules(schedule), 0).run(range(10_000)).totals
    fresh = [
        (on_time_ends(schedule, 10_000, stream=stream) <= schedule.promised_finish).sum(axis=1)
        for stream in (0, 1)
    ]
    assert np.corrcoef([validated, *fresh]) == pytest.approx(np.eye(3), abs=0.04)
