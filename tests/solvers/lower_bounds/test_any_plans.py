import random
from dataclasses import replace

import numpy as np
import pytest

from scenarios.scenario import Scenario
from scenarios.schedule import CaseRequest
from scenarios.tree import Activity, Choice, Loop, Sequence, Silent, activities
from scenarios.unrolled import unroll
from solvers.budget import Budget
from solvers.lower_bounds.any_plans import makespan_lower_bound
from solvers.lower_bounds.any_plans.fastest import FrontierBuilder
from solvers.lower_bounds.any_plans.work import least_work, price_chances
from solvers.model.arrays import NEVER
from solvers.model.model import Model
from solvers.planning import feasibility
from tests.support.brute_force import count_plans, solved_problems
from tests.support.generate import random_scenario, with_odds_by_round
from tests.support.paper import all_plans

A, B = Activity("A"), Activity("B")


def bound(tree, resources, cases, target, unavailable=None):
    scenario = Scenario("test", "s", tree, resources, unavailable or {})
    if isinstance(cases, int):
        cases = [CaseRequest(str(number)) for number in range(cases)]
    return makespan_lower_bound(Model(scenario, tuple(cases), target, "per-case"), Budget.of(600))


def fastest_length(scenario, plan):
    unrolled, ends = unroll(scenario.tree, plan), []
    for activity, before in zip(unrolled.activities, unrolled.predecessors, strict=True):
        ready = max((ends[slot] for slot in before), default=0)
        ends.append(ready + min(scenario.durations[activity].values()))
    return max(ends, default=0)


@pytest.mark.parametrize(("own_trees", "rules"), [(False, False), (True, False), (True, True)])
def test_never_passes_the_brute_force_optimum_and_mostly_meets_it(own_trees, rules):
    pairs = [
        (makespan_lower_bound(problem, Budget.of(600)), best.makespan)
        for problem, best in solved_problems(random.Random(1), 100, 6, own_trees, rules)
        if best
    ]
    assert all(lower <= optimum for lower, optimum in pairs)
    assert sum(lower == optimum for lower, optimum in pairs) > len(pairs) / 2


@pytest.mark.parametrize("kind", ["per-case", "per-iteration"])
def test_frontier_is_exact_with_time_and_optimistic_without(kind):
    rng, varied = random.Random(2), kind == "per-iteration"
    scenarios = (random_scenario(rng, leaves=rng.randint(3, 7), longest=9) for _ in range(120))
    for scenario in (each for each in scenarios if count_plans(each.tree, 3, varied) < 300):
        if rng.random() < 0.5:
            scenario = replace(scenario, tree=with_odds_by_round(rng, scenario.tree))
        problem = Model(scenario, (CaseRequest("a"),), 0.5, kind, max_iterations=3)
        exact, hasty = (
            FrontierBuilder(problem, scenario.process, Budget.of(s), 1).up_to(999) for s in (600, 0)
        )
        for plan in all_plans(scenario.tree, 3, varied):
            length = np.array(fastest_length(scenario, plan))
            for frontier in (exact, hasty):
                point = frontier.last_within(length)
                assert point >= 0
                assert frontier.feasibility[point] >= feasibility(scenario.tree, plan) - 1e-12
        for point, plan in enumerate(map(exact.plan, range(len(exact)))):
            assert fastest_length(scenario, plan) == exact.length[point]
            assert feasibility(scenario.tree, plan) == pytest.approx(exact.feasibility[point])


def test_cheapest_work_takes_the_cheapest_outcomes_first():
    tree = Choice((Loop(A, B, 0.5), Silent()), (0.8, 0.2))
    # Prices 0, 3, 13, 23, … have the chances 0.2, 0.4, 0.2, 0.1, …
    chances = price_chances(tree, {"A": 3, "B": 7})
    work = [least_work([chances], [np.zeros(1)], each) for each in (0.2, 0.4, 0.7, 1 - 1e-12)]
    assert work == pytest.approx([0, 0.6, 1.2 + 1.3, 0.8 * 13], abs=1e-6)


def test_only_feasible_cases_load_the_resources():
    assert bound(A, {"R": {"A": 10}}, 1000, 600) == 6000


def test_a_spent_budget_still_gives_the_bound(monkeypatch):
    monkeypatch.setattr("solvers.budget.working_time", lambda: 0.0)
    scenario = Scenario("test", "s", Loop(A, Silent(), 0.5), {"R": {"A": 10}})
    for count, least in ((1, 40), (100, 1400)):
        cases = tuple(CaseRequest(str(number)) for number in range(count))
        problem = Model(scenario, cases, 0.9 * count, "per-case")
        assert makespan_lower_bound(problem, Budget.of(0)) >= least


def test_the_load_is_that_of_the_cheapest_cases_of_all_processes():
    quick = [CaseRequest(f"quick {number}") for number in range(100)]
    slow = [CaseRequest(f"slow {number}", tree=Sequence((A, A, A))) for number in range(100)]
    assert bound(A, {"R": {"A": 10}}, slow + quick, 130) == 100 * 10 + 30 * 30


def test_load_counts_whole_slots():
    assert bound(A, {"R": {"A": 7}, "S": {"A": 10}}, 100, 100) == 413  # 59 and 41 slots


def test_load_waits_for_what_comes_before_and_after():
    helpers = {f"helper {number}": {"A": 4} for number in range(5)}
    assert bound(Sequence((A, B, A)), {"R": {"B": 10}, **helpers}, 50, 50) == 4 + 500 + 4


def test_load_skips_windows_and_gaps_that_are_too_short():
    assert bound(A, {"R": {"A": 10}}, 5, 5, {"R": ((25, 100), (109, 200))}) == 230


def test_floors_count_even_if_the_target_is_low():
    cases = [CaseRequest(str(number), min_feasibility=0.5) for number in range(100)]
    assert bound(A, {"R": {"A": 10}}, cases, 1) == 500


def test_late_cases_cannot_use_early_time():
    cases = [CaseRequest(str(number), 1000 * (number >= 10)) for number in range(40)]
    assert bound(A, {"R": {"A": 10}}, cases, 40) == 1300


def test_span_skips_the_time_when_everyone_is_away():
    away = {"R": ((10, 100),), "S": ((5, 100),)}
    assert bound(Sequence((A, B)), {"R": {"A": 10}, "S": {"B": 10}}, 1, 0, away) == 110


def test_too_much_work_before_the_deadlines_is_proven_impossible():
    cases = [CaseRequest(str(number), deadline=99) for number in range(10)]
    assert bound(A, {"R": {"A": 10}}, cases, 10) == NEVER
    assert bound(A, {"R": {"A": 10}}, [replace(case, deadline=100) for case in cases], 10) == 100


def test_a_tree_without_activities_takes_no_time():
    tree = Loop(Silent(), Silent(), 0.5)
    assert not activities(tree)
    assert bound(tree, {}, 3, 3) == 0
