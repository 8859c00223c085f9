import random
from dataclasses import replace
from math import log1p, sqrt

import pytest
from scipy import stats

from scenarios.bound import Bound
from scenarios.spread import Spread
from scenarios.tree import Activity, Parallel, Sequence
from simulator.options import StressOptions, ValidationOptions
from simulator.stress import stress
from simulator.validation import validate
from tests.support.booking import A, B, C, book, covers, maybe
from tests.support.timed import timed_schedule

SKILLS = {name: {"A": 100, "B": 100, "C": 100} for name in ("Ann", "Bob")}
SIGMA = sqrt(log1p(0.5**2))
DURATION = stats.lognorm(SIGMA, scale=100 / sqrt(1.25))  # mean 100, coefficient of variation 0.5
OVERRUN = DURATION.expect(lambda time: time - 100, lb=100)


def timing(schedule, **options):
    return stress(schedule, StressOptions(cv=(0.5,), confidence=0.999, **options)).results[1].timing


def test_one_slot_takes_a_log_normal_time_and_is_due_by_its_deadline():
    schedule = book(A, SKILLS, [("Ann", 0)])
    found = timing(replace(schedule, cases=(replace(schedule.cases[0], deadline=150),)))
    assert covers(found.makespan, 100)
    assert found.makespan.percentiles[90] == pytest.approx(DURATION.ppf(0.9), rel=0.02)
    assert covers(found.within_makespan, DURATION.cdf(100.5))
    assert covers(found.on_time, DURATION.cdf(150.5))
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


def test_a_slot_that_is_held_up_too_long_is_late_by_what_exceeds_the_tolerance():
    schedule = replace(book(A, SKILLS, [("Ann", 0)], [("Ann", 100)]), finish=10**6)
    found = timing(schedule, tolerance="1min")
    assert covers(found.on_time, (1 + DURATION.cdf(160.5)) / 2)
    beyond = DURATION.expect(lambda time: time - 160, lb=160.5, conditional=True)
    assert found.lateness == pytest.approx(beyond, rel=0.06)


def test_a_wait_keeps_its_length():
    schedule = book(Sequence((Activity("W"), A)), SKILLS, [(None, 0), ("Ann", 50)], waits={"W": 50})
    assert timing(schedule).makespan.percentiles[1] == pytest.approx(50 + DURATION.ppf(0.01), abs=2)


@pytest.mark.parametrize(
    ("spread", "halved"),
    [(Spread(cv=0.5), 100 * sqrt(1 + 0.25**2)), (Spread(quantiles=((0, 80), (1, 200))), 120)],
)
def test_half_the_spread_lies_around_the_booked_duration(spread, halved):
    schedule = book(A, SKILLS, [("Ann", 0)], spread={"Ann": {"A": spread}})
    results = stress(schedule, StressOptions(stresses=("durations",), confidence=0.999)).results
    none, half, _ = (one.timing.makespan for one in results if one.stress == "spread")
    assert (none.low, none.high) == (100, 100)
    assert covers(half, halved)


@pytest.mark.parametrize("seed", range(6))
def test_the_whole_spread_is_a_validation_under_wait(seed):
    schedule = timed_schedule(random.Random(seed))
    options = StressOptions(stresses=("durations",), policy="release", runs=200, seed=seed)
    results = stress(schedule, options).results
    (found,) = (one for one in results if (one.stress, one.level) == ("spread", 1))
    plain = validate(schedule, Bound((0,) * 4, (1,) * 4), ValidationOptions(runs=200, seed=seed))
    assert found.simulated.mean == plain.simulated.mean
    assert found.timing.makespan.mean == pytest.approx(plain.timing.end.mean)


def test_under_wait_all_work_gets_slower_or_varies_more():
    spread = {"Ann": {"A": Spread(quantiles=((0, 100), (1, 200)))}}
    slots = [("Ann", 0), ("Bob", 100)]
    schedule = replace(book(Sequence((A, B)), SKILLS, slots, spread=spread), tolerance=10**4)
    options = StressOptions(stresses=("durations",), confidence=0.999)
    results = stress(replace(schedule, finish=300), options).results
    found = {(one.stress, one.level): one for one in results}
    assert covers(found["pace", 0.25].timing.makespan, 250 * 1.25)
    assert covers(found["pace", 0.25].simulated, (175.5 - 125) / 125)
    assert covers(found["spread", 1].timing.makespan, 300)
    assert covers(found["spread", 0].timing.makespan, 250)
