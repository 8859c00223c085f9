from dataclasses import replace

import pytest

from scenarios.errors import NoScheduleFoundError, UnreachableError
from scenarios.scenario import Scenario
from scenarios.schedule import CaseRequest
from scenarios.tree import Activity, Choice, Parallel, Sequence
from solvers.bottleneck import find_bottleneck
from solvers.model.model import Model
from tests.support.booking import A, B, C, maybe, whole_plan
from tests.support.solving import solve

STAFF = {"Desk": {"A": 2}, "Ann": {"B": 20, "C": 10}, "Bob": {"B": 20}}
CLINIC = Scenario("clinic", "min", Sequence((A, Activity("Lab"), B)), STAFF, waits={"Lab": 40})


def day(count, scenario=CLINIC, max_stay=None, **case):
    cases = tuple(CaseRequest(f"p{number}", **case) for number in range(count))
    return Model(scenario, cases, count, "uniform", max_stay=max_stay)


def bottleneck(model, **options):
    return find_bottleneck(model, [whole_plan(model.scenario.tree)] * len(model.cases), **options)


def test_the_fullest_resources_are_named_with_what_they_lack():
    # Two doctors have from 42 to 122, which is 160 minutes for ten visits of 20.
    found = bottleneck(day(10, deadline=122))
    assert found.excess == 40
    assert "'Ann' and 'Bob', with 160 min for 200 min" in found.sentence
    assert "Desk" not in found.sentence


def test_hours_away_are_not_counted_as_room():
    away = replace(CLINIC, unavailable={"Bob": [(0, 500)]})
    assert bottleneck(day(10, away, deadline=122)).excess == 120


def test_an_early_rush_is_found_in_a_day_that_has_room():
    model = day(10, deadline=900)
    rush = tuple(replace(case, deadline=82) for case in model.cases[:5])
    assert bottleneck(model).excess == 0
    assert bottleneck(replace(model, cases=rush + model.cases[5:])).excess == 20


def test_expected_work_counts_each_slot_by_its_need():
    model = day(10, Scenario("s", "min", maybe(C, 0.5), STAFF), deadline=30)
    assert (bottleneck(model).excess, bottleneck(model, expected=True).excess) == (70, 20)


def test_exclusive_slots_share_their_time():
    either = Scenario("s", "min", Choice((C, C), (0.5, 0.5)), STAFF)
    assert bottleneck(day(4, either, deadline=30)).excess == 10


@pytest.mark.parametrize("method", ["baseline", "decomposed", "integrated"])
def test_a_day_that_does_not_fit_is_told_its_bottleneck(method):
    with pytest.raises(UnreachableError, match=r"wait 'Lab'.* 40 of the 62 .* 12 min too long"):
        solve(day(3, max_stay=50), method)
    with pytest.raises((UnreachableError, NoScheduleFoundError)) as refusal:
        solve(day(10, deadline=122), method, time_limit=0.5)
    assert "40 min too little" in str(refusal.value)
    assert "time_limit" not in str(refusal.value)


def test_work_that_runs_into_the_next_day_is_explained():
    nights = dict.fromkeys(STAFF, ((122, 1440),))
    scenario = replace(CLINIC, unavailable=nights)
    assert solve(day(6, scenario), "decomposed", time_limit=60).summary.bottleneck is None
    told = solve(day(10, scenario), "decomposed", time_limit=0.3).summary.bottleneck
    assert "after the first working day" in told and "40 min too little" in told


def test_parallel_work_for_one_person_is_named_as_what_breaks_a_longest_stay():
    scenario = Scenario("s", "min", Parallel((C, C)), STAFF)
    with pytest.raises(UnreachableError, match="parallel activities") as refusal:
        solve(day(2, scenario, max_stay=15), "decomposed")
    assert "to spare" not in str(refusal.value)
