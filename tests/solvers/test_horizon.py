"""The most expected cases by a horizon, against trying everything."""

import random
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import pytest

import overbook
from harness.horizons import parse_horizon
from scenarios.clock import Clock, parse_moment
from scenarios.errors import InputError, NoScheduleFoundError, UnreachableError
from scenarios.scenario import Scenario
from scenarios.schedule import CaseRequest
from scenarios.tree import Activity, Loop, Silent
from solvers.model.model import Model
from tests.support.brute_force import (
    TooManySchedulesError,
    count_plans,
    integrated_optimum,
    random_problem,
)
from tests.support.paper import case_feasibilities
from tests.support.solving import solve

CLINIC = Path(__file__).parents[2] / "examples/clinic.json"


def can_reach(model, target):
    subsets = (each for size in (1, 2, 3) for each in combinations(model.cases, size))
    return any(
        integrated_optimum(replace(model, cases=cases, target=target), model.horizon, 2, 1500)
        for cases in subsets
    )


def small_problems(rng, count):
    while count:
        model = random_problem(rng, cases=rng.choice([2, 2, 3]), leaves=rng.randint(2, 3))
        if count_plans(model.scenario.tree, 2, True) <= 30:
            count -= 1
            yield replace(model, target=0.0, max_iterations=2, horizon=rng.randint(2, 4))


@pytest.mark.parametrize("method", ["decomposed", "integrated"])
def test_nothing_beats_a_proven_answer_and_integrated_proves_small_ones(method):
    checked = proven = 0
    for model in small_problems(random.Random(5), 25):
        with suppress(TooManySchedulesError):
            try:
                found = solve(model, method, work_limit=1, workers=1)
            except (UnreachableError, NoScheduleFoundError) as error:
                if method == "integrated" or isinstance(error, UnreachableError):
                    assert not can_reach(model, 1e-5)
                continue
            schedule, summary = found.schedule, found.summary
            assert schedule.makespan <= model.horizon
            assert summary.case_feasibility == pytest.approx(case_feasibilities(schedule))
            kept = tuple(case for case in model.cases if case.id not in summary.not_booked)
            assert tuple(case.request for case in schedule.cases) == kept
            if summary.optimal or method == "integrated":
                assert not can_reach(model, summary.expected_feasible + 1e-5)
            checked, proven = checked + 1, proven + summary.optimal
    assert checked >= 12
    assert proven >= (0.9 if method == "integrated" else 0.3) * checked


@pytest.mark.parametrize("method", ["baseline", "decomposed", "integrated"])
def test_the_first_cases_that_fit_are_booked_and_the_rest_are_named(method):
    scenario = Scenario("desk", "min", Activity("Talk"), {"Ann": {"Talk": 50}, "Bo": {"Talk": 70}})
    cases = (CaseRequest("late", release=450), *(CaseRequest(f"c{k}") for k in range(1, 18)))
    found = solve(Model(scenario, cases, 0.0, horizon=480), method, work_limit=1, workers=1)
    assert found.summary.not_booked == ("late", "c16", "c17")  # Ann sees 9 and Bo 6
    assert (found.summary.expected_feasible, found.summary.optimal) == (15, True)


def test_floors_and_stays_hold_for_those_who_are_booked():
    keywords = {"start": "2027-01-11T08:00", "cases": 30, "work_limit": 0.5, "workers": 1}
    found = overbook.solve(
        CLINIC, horizon="11:00", min_case_feasibility=0.7, max_stay="2h", **keywords
    )
    assert found.makespan <= found.horizon == 180
    assert min(found.case_feasibility) >= 0.7 - 1e-9
    assert found.stay.max <= 120
    assert f"not booked      {len(found.not_booked)} cases: case-" in str(found)
    assert overbook.validate(found, policy="hold").verdict == "holds"


def test_too_early_a_horizon_says_what_a_case_takes():
    with pytest.raises(UnreachableError, match="the fastest path through the process takes"):
        overbook.solve("repair-shop", horizon="1min")


@pytest.mark.parametrize(
    ("given", "minutes"),
    [("8h", 480), (90, 90), ("16:30", 510), ("7:00", 22 * 60), ("2027-03-27", 960)],
)
def test_a_horizon_is_a_span_or_a_clock_time(given, minutes):
    clock = Clock.starting(parse_moment("2027-03-27T08:00"), "Europe/Vienna", "min")
    assert parse_horizon(given, "min", clock) == minutes  # the clocks go forward that night


def test_the_limit_that_keeps_all_cases_out_is_among_the_remedies():
    scenario = Scenario("desk", "min", Activity("Talk"), {"Ann": {"Talk": 50}})
    with pytest.raises(UnreachableError, match="`max_stay`"):
        solve(Model(scenario, (CaseRequest("c"),), 0.0, horizon=480, max_stay=40), "decomposed")
    with pytest.raises(UnreachableError, match="later deadlines"):
        solve(Model(scenario, (CaseRequest("c", deadline=40),), 0.0, horizon=480), "decomposed")


def test_a_baseline_plan_with_no_chance_books_nobody():
    twice = Loop(Activity("Talk"), Silent(), 0.0, q_first=(1.0,))
    scenario = Scenario("desk", "min", twice, {"Ann": {"Talk": 50}})
    with pytest.raises(UnreachableError, match="No case fits"):
        solve(Model(scenario, (CaseRequest("c"),), 0.0, max_iterations=1, horizon=480), "baseline")


def test_a_baseline_plan_beyond_the_size_limit_is_refused():
    nested = Loop(Loop(Activity("Talk"), Silent(), 0.999), Silent(), 0.999)
    scenario = Scenario("desk", "min", nested, {"Ann": {"Talk": 50}})
    with pytest.raises(InputError, match="size limit"):
        solve(Model(scenario, (CaseRequest("c"),), 0.0, horizon=480), "baseline")
