import random
from collections import Counter
from dataclasses import replace

import pytest

from scenarios.checks import check_schedule
from scenarios.files.scenario_file import read_scenario
from scenarios.scenario import Scenario
from scenarios.schedule import CaseRequest, Schedule
from scenarios.tree import Activity, Choice, Loop, Parallel, Sequence, Silent
from solvers.budget import Budget
from solvers.feasibility import certify
from solvers.methods.exact import is_small, solve_exactly
from solvers.model.model import Model
from solvers.solution import Booking
from tests.support.brute_force import (
    PLAN_KINDS,
    integrated_optimum,
    meets_request,
    solved_problems,
)
from tests.support.paper import all_plans

A, B = Activity("A"), Activity("B")
HORIZON = 6


def request(scenario, cases, target, plan="per-case", max_iterations=None):
    requests = tuple(CaseRequest(f"case-{number}") for number in range(cases))
    return Model(scenario, requests, target, plan, max_iterations)


def one_clerk(tree, **durations):
    return Scenario("test", "s", tree, {"Clerk": durations})


def proven(problem, incumbent=None):
    booking = solve_exactly(problem, incumbent, Budget.of(600)).booking
    schedule = Schedule(problem.scenario, booking.cases)
    check_schedule(schedule)
    assert certify(schedule).lower >= problem.target - 1e-9
    assert booking.makespan_bound == booking.makespan
    return booking


@pytest.mark.parametrize(("own_trees", "rules"), [(False, False), (True, False), (True, True)])
def test_equals_brute_force(own_trees, rules):
    seen = Counter()
    for problem, best in solved_problems(random.Random(0), 120, HORIZON, own_trees, rules):
        result = solve_exactly(problem, None, Budget.of(600))
        if best is None:
            assert result.makespan_bound > HORIZON, problem
            seen["infeasible"] += result.infeasible
            continue
        cases = result.booking.cases
        check_schedule(Schedule(problem.scenario, cases, max_stay=problem.max_stay))
        assert meets_request(problem, cases), problem
        assert result.booking.makespan == result.makespan_bound == best.makespan, problem
        for process, own in problem.processes.items():
            allowed = all_plans(
                process.tree, problem.max_iterations, problem.plan == "per-iteration"
            )
            plans = {cases[case].plan for case in own}
            assert plans <= set(allowed)
            assert problem.plan != "uniform" or len(plans) == 1
        seen[problem.plan] += 1
    assert min(seen[key] for key in ("infeasible", *PLAN_KINDS)) >= 10


@pytest.mark.parametrize(
    ("name", "cases", "target", "plan", "makespan"),
    [
        ("repair-shop", 1, 0.6, "per-case", 315),
        ("repair-shop", 1, 0.8, "per-case", 315),
        ("repair-shop", 5, 3, "per-case", 405),
        ("service-desk", 1, 0.6, "per-case", 99),
        ("service-desk", 1, 0.8, "per-case", 175),
        ("service-desk", 5, 4, "per-case", 290),
        ("bpic17w", 1, 0.6, "per-case", 124),
        ("bpic17w", 1, 0.8, "per-iteration", 222),
    ],
)
def test_proves_the_built_in_scenarios(name, cases, target, plan, makespan):
    assert proven(request(read_scenario(name), cases, target, plan)).makespan == makespan


@pytest.mark.parametrize(("excess", "makespan"), [(0, 1), (5e-10, 1), (2e-9, 2), (1e-7, 2)])
def test_rounding_neither_hides_nor_fakes_a_target_met_exactly(excess, makespan):
    scenario = one_clerk(Choice((A, Silent()), (1 / 3, 2 / 3)), A=1)
    all_at_once = 3 - 1 / 3 * 1 / 3 - 1 / 3 * 5 / 9
    assert proven(request(scenario, 3, all_at_once + excess)).makespan == makespan


@pytest.mark.parametrize("plan", PLAN_KINDS)
def test_plans_as_many_iterations_as_the_target_needs(plan):
    # The cases get a clerk each, and 20 iterations are the fewest that reach the target.
    clerks = {"First": {"A": 1}, "Second": {"A": 1}}
    scenario = Scenario("test", "s", Loop(A, Silent(), 0.5), clerks)
    assert proven(request(scenario, 2, 2 * (1 - 0.5**20), plan)).makespan == 20


def test_iterations_without_slots_are_not_capped_by_the_horizon():
    tree = Sequence((B, Loop(Choice((A, Silent()), (0.0001, 0.9999)), Silent(), 0.5)))
    problem = request(one_clerk(tree, A=50, B=1), 2, 1.9995)
    booking = proven(problem)
    assert booking.makespan == 2
    assert min(case.plan.parts[1].iterations for case in booking.cases) > 10


def test_a_limit_on_iterations_is_part_of_the_problem():
    problem = request(one_clerk(Loop(A, Silent(), 0.5), A=1), 2, 1.6, max_iterations=2)
    result = solve_exactly(problem, None, Budget.of(600))
    assert result.infeasible
    assert result.booking is None
    looser = replace(problem, max_iterations=3)
    assert proven(looser).makespan == integrated_optimum(looser, HORIZON).makespan


def test_a_case_may_overlap_its_own_unlikely_slots():
    tree = Parallel(tuple(Choice((leaf, Silent()), (0.2, 0.8)) for leaf in (A, B)))
    scenario = one_clerk(tree, A=3, B=3)
    assert proven(request(scenario, 1, 0.96)).makespan == 3
    assert proven(request(scenario, 1, 0.97)).makespan == 6


def test_proves_that_deadlines_leave_no_schedule():
    cases = (CaseRequest("a", 0, 5, 0.1), CaseRequest("b", 1, 5, 0.1), CaseRequest("c"))
    problem = Model(one_clerk(A, A=3), cases, 0.5, "per-case")
    assert solve_exactly(problem, None, Budget.of(600)).infeasible


def test_keeps_an_optimal_incumbent_and_improves_a_worse_one():
    problem = request(one_clerk(Choice((A, B), (0.5, 0.5)), A=1, B=2), 2, 1.2)
    best = integrated_optimum(problem, HORIZON)
    worse = integrated_optimum(replace(problem, target=2), HORIZON)
    assert worse.makespan > best.makespan
    assert proven(problem, Booking(best.cases, 0)).cases == best.cases
    assert proven(problem, Booking(worse.cases, worse.makespan)).makespan == best.makespan


def test_claims_nothing_without_time():
    problem = request(read_scenario("repair-shop"), 3, 2.4)
    best = proven(problem)
    result = solve_exactly(problem, best, Budget.of(0))
    assert result.booking.cases == best.cases
    assert not result.booking.optimal


def test_gives_up_on_a_large_problem_with_a_bound():
    problem = request(read_scenario("bpic17w"), 500, 400)
    result = solve_exactly(problem, None, Budget.of(600))
    assert not is_small(problem, 10_000)
    assert result.booking is None
    assert 1000 < result.makespan_bound < 10_000


def test_size_depends_on_the_horizon():
    problem = request(read_scenario("repair-shop"), 5, 4)
    assert is_small(problem, 525)
    assert not is_small(problem, 5000)
