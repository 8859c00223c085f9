import random
from dataclasses import replace
from math import log1p, sqrt

import numpy as np
import pytest
from scipy import stats

from scenarios.spread import Spread
from scenarios.tree import Parallel, Sequence
from simulator.event_log import simulated_events
from simulator.options import SimulationOptions, StressOptions
from simulator.stress import stress
from tests.support.booking import A, B, C, book, covers, maybe
from tests.support.generate import random_schedule

SKILLS = {name: {"A": 100, "B": 100, "C": 100} for name in ("Ann", "Bob")}
SIGMA = sqrt(log1p(0.5**2))
DURATION = stats.lognorm(SIGMA, scale=100 / sqrt(1.25))  # mean 100, coefficient of variation 0.5
OVERRUN = DURATION.expect(lambda time: time - 100, lb=100)


def timing(schedule):
    return stress(schedule, StressOptions(cv=(0.5,), confidence=0.999)).results[1].timing


def test_one_slot_takes_a_log_normal_time_and_is_due_by_its_deadline():
    schedule = book(A, SKILLS, [("Ann", 0)])
    found = timing(replace(schedule, cases=(replace(schedule.cases[0], deadline=150),)))
    assert covers(found.makespan, 100)
    assert found.makespan.percentiles[90] == pytest.approx(DURATION.ppf(0.9), rel=0.02)
    assert covers(found.within_makespan, DURATION.cdf(100))
    assert covers(found.on_time, DURATION.cdf(150))
    beyond = DURATION.expect(lambda time: time - 150, lb=150, conditional=True)
    assert found.lateness == pytest.approx(beyond, rel=0.06)


@pytest.mark.parametrize(
    "schedule",
    [
        book(Sequence((A, B)), SKILLS, [("Ann", 0), ("Bob", 100)]),
        book(Parallel((A, B)), SKILLS, [("Ann", 100), ("Ann", 0)]),
        book(A, SKILLS, [("Ann", 100)], [("Ann", 0)]),
    ],
    ids=["predecessor", "own resource", "another case"],
)
def test_a_slot_waits_for_an_overrun_but_never_starts_early(schedule):
    assert covers(timing(schedule).makespan, 200 + OVERRUN)


def test_a_delay_passes_through_a_skipped_slot():
    schedule = book(Sequence((A, maybe(C, 0), B)), SKILLS, [("Ann", 0), ("Ann", 100), ("Bob", 200)])
    assert covers(timing(schedule).makespan, 300 + DURATION.expect(lambda t: t - 200, lb=200))


def test_work_rests_while_its_resource_is_unavailable():
    windows = {"Bob": ((0, 5),), "Ann": ((0, 10), (110, 1110), (1160, 1660))}
    found = timing(book(A, SKILLS, [("Ann", 10)], unavailable=windows))
    assert covers(found.makespan, 110 + 1000 * DURATION.sf(100) + 500 * DURATION.sf(150))


@pytest.mark.parametrize("resource", ["Ann", "Bob"])
def test_the_discovered_spread_lies_around_the_median_and_fills_in_for_single_sightings(resource):
    spread = {"Ann": {"A": Spread(30, 0.5)}, "Bob": {"A": Spread(1, 0.0)}}
    schedule = book(A, SKILLS, [(resource, 0)], spread=spread)
    results = stress(schedule, StressOptions(stresses=("durations",), confidence=0.999)).results
    (found,) = (one.timing for one in results if (one.stress, one.level) == ("spread", 1))
    assert covers(found.on_time, 0.5)
    assert covers(found.makespan, 100 * sqrt(1.25))


@pytest.mark.parametrize("seed", range(20))
def test_without_variation_the_times_are_those_of_the_simpy_engine(seed):
    schedule = random_schedule(random.Random(seed), cases=4, leaves=5)
    ends = np.zeros(70)
    for event in simulated_events(schedule, SimulationOptions(runs=70)):
        if event.end > event.start:
            ends[event.run] = max(ends[event.run], event.end)
    found = stress(schedule, StressOptions(cv=(0,), runs=70))
    assert found.results[0].timing.makespan.mean == pytest.approx(ends.mean())
    assert found.results[0].simulated == found.unstressed
