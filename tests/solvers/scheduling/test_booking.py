import random
import threading
from collections import Counter
from dataclasses import replace

import pytest

from scenarios.errors import NoScheduleFoundError, UnreachableError
from scenarios.files.scenario_file import read_scenario
from scenarios.plan import LEAF, Plan
from scenarios.scenario import Scenario
from scenarios.schedule import CaseRequest
from scenarios.tree import Activity, Choice, Sequence, Silent
from solvers.budget import Budget
from solvers.model.model import Model
from solvers.planning import plan_cases
from solvers.scheduling import book, longest_stay
from solvers.scheduling.search import search
from tests.support.shops import Request, least_makespan, random_request

A, B, C = Activity("A"), Activity("B"), Activity("C")
ONE_DESK = Scenario("desk", "min", A, {"Desk": {"A": 10}})


def at_one_desk(*cases):
    return Request(ONE_DESK, list(cases), [LEAF] * len(cases))


@pytest.mark.parametrize("rules", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_finds_and_proves_what_brute_force_finds(seed, rules):
    request = random_request(random.Random(seed), range(3, 7), rules=rules)
    least = least_makespan(request)
    if least is None:
        with pytest.raises(UnreachableError):
            request.book()
    else:
        booking = request.book(workers=1 + seed % 2)
        assert booking.makespan == booking.makespan_bound == least


def test_finds_and_proves_what_brute_force_finds_under_a_longest_stay():
    seen = Counter()
    for seed in range(150):
        rng = random.Random(seed)
        free = random_request(rng, range(4, 7), rules=seed % 2, deadlines=seed % 3 == 0)
        try:
            unlimited = free.book()
        except UnreachableError:
            continue
        longest = max(case.end - case.start for case in unlimited.cases)
        request = replace(free, max_stay=max(1, longest - rng.randint(1, 2)))
        if (least := least_makespan(request, horizon=40)) is None:
            with pytest.raises(UnreachableError):
                request.book()
            seen["impossible"] += 1
            continue
        booking = request.book()
        assert booking.makespan == booking.makespan_bound == least, seed
        seen["longer" if least > unlimited.makespan else "as short"] += 1
    assert min(seen["impossible"], seen["longer"], seen["as short"]) >= 3


def test_a_longest_stay_that_costs_nothing_leaves_the_time_to_tabu_search(monkeypatch):
    cases = tuple(CaseRequest(str(number)) for number in range(8))
    problem = Model(read_scenario("bpic17w"), cases, 4.8, "uniform", max_stay=10**6)
    plans, given = plan_cases(problem, Budget.of(60)).plans, []

    def watched(shop, budget):
        given.append(budget.seconds_left)
        return search(shop, budget)

    monkeypatch.setattr(longest_stay, "search", watched)
    book(problem, plans, Budget.of(2, work=True))
    assert sum(given) > 0.8


def test_a_spent_budget_still_keeps_to_the_longest_stay():
    cases = tuple(CaseRequest(str(number)) for number in range(250))
    problem = Model(read_scenario("repair-shop"), cases, 200, "uniform")
    request = Request(problem.scenario, cases, plan_cases(problem, Budget.of(60)).plans, 400)
    booking = book(request.model, request.plans, Budget.of(0))
    assert max(case.end - case.start for case in booking.cases) <= 400
    assert booking.makespan < 250 * 315 / 2  # the cases do not just follow each other


@pytest.mark.parametrize("seed", range(30))
def test_a_spent_budget_still_gives_a_schedule(seed):
    request = random_request(random.Random(seed), range(20, 80), cases=8, leaves=9, deadlines=False)
    booking = request.book(seconds=0)
    assert 0 < booking.makespan_bound <= booking.makespan


@pytest.mark.parametrize(
    ("name", "count", "target", "optimum"),
    [
        ("repair-shop", 5, 4, 525),
        ("repair-shop", 50, 40, 3285),
        ("service-desk", 5, 4, 350),
        ("service-desk", 50, 40, 2450),
        ("bpic17w", 1, 0.8, 347),
    ],
)
def test_proves_the_optima_of_the_built_in_scenarios(name, count, target, optimum):
    cases = tuple(CaseRequest(str(number)) for number in range(count))
    problem = Model(read_scenario(name), cases, target, "uniform")
    plans = plan_cases(problem, Budget.of(60)).plans
    booking = Request(problem.scenario, cases, plans).book()
    assert booking.makespan == booking.makespan_bound == optimum


def test_one_slot_shares_its_resource_with_a_whole_branch():
    tree = Choice((A, Sequence((B, C))), (0.5, 0.5))
    scenario = Scenario("fork", "s", tree, {"Desk": {"A": 5, "B": 2, "C": 4}})
    plan = Plan((LEAF, Plan((LEAF, LEAF))))
    booking = Request(scenario, [CaseRequest("x"), CaseRequest("y")], [plan, plan]).book()
    assert booking.makespan == booking.makespan_bound == 12


def test_plans_without_slots_take_no_time():
    scenario = Scenario("skip", "s", Choice((A, Silent()), (0.5, 0.5)), {"Desk": {"A": 5}})
    empty, full = Plan((None, LEAF)), Plan((LEAF, LEAF))
    cases = [CaseRequest("idle", release=100, deadline=100), CaseRequest("busy")]
    assert Request(scenario, cases, [empty, empty]).book().makespan_bound == 0
    booking = Request(scenario, cases, [empty, full]).book()
    assert [len(case.slots) for case in booking.cases] == [0, 1]
    assert booking.makespan == booking.makespan_bound == 5


def test_thousands_of_shifts_are_filled_and_bounded_exactly():
    nights = [(day * 100 + 25, day * 100 + 100) for day in range(3000)]
    resources = {"Desk": {"A": 10}, "Too slow for a shift": {"A": 30}}
    scenario = Scenario("shifts", "min", A, resources, dict.fromkeys(resources, nights))
    booking = Request(scenario, [CaseRequest(str(n)) for n in range(301)], [LEAF] * 301).book()
    assert booking.makespan == booking.makespan_bound == 150 * 100 + 10


def test_huge_times_stay_exact():
    resources = {"Desk": {"A": 10**11 + 1}, "Bench": {"A": 2 * 10**11 + 3}}
    cases = [CaseRequest(str(number), release=7 * 10**11) for number in range(3)]
    booking = Request(Scenario("slow", "ms", A, resources), cases, [LEAF] * 3).book()
    assert booking.makespan == booking.makespan_bound == 9 * 10**11 + 3


def test_an_interrupt_ends_the_search_with_the_best_so_far():
    cases = tuple(CaseRequest(str(number)) for number in range(20))
    problem = Model(read_scenario("bpic17w"), cases, 12, "uniform")
    budget = Budget.of(10**6, workers=2)
    plans = plan_cases(problem, budget).plans
    threading.Timer(0.3, budget.interrupt.set).start()
    booking = book(problem, plans, budget)
    assert booking.makespan_bound < booking.makespan


def test_a_deadline_before_the_fastest_path_names_the_case():
    request = at_one_desk(CaseRequest("fine"), CaseRequest("rushed", release=5, deadline=12))
    with pytest.raises(UnreachableError, match=r"'rushed'.* 7 min .* 10 min"):
        request.book(seconds=0)


def test_a_clash_of_deadlines_names_only_the_cases_in_it():
    others = [CaseRequest(f"other-{n}", 40 * n, 40 * n + 35) for n in range(400)]
    clash = [CaseRequest("first", 4001, 4016), CaseRequest("second", 4003, 4019)]
    with pytest.raises(UnreachableError, match="Cases 'first' and 'second' cannot all"):
        at_one_desk(*others, *clash).book()


def test_without_a_proof_it_does_not_say_impossible():
    request = at_one_desk(CaseRequest("first", 0, 21), CaseRequest("second", 2, 14))
    with pytest.raises(NoScheduleFoundError, match=r"may exist.*'first' is 1 min late"):
        request.book(seconds=0)


def test_an_overload_is_a_proof_even_without_time():
    request = at_one_desk(CaseRequest("first", 0, 15), CaseRequest("second", 0, 15))
    with pytest.raises(UnreachableError, match=r"proven.*'Desk'.*5 min too little"):
        request.book(seconds=0)


def test_a_resource_waits_for_an_urgent_case():
    booking = at_one_desk(CaseRequest("early", 0, 40), CaseRequest("urgent", 3, 13)).book()
    assert [case.slots[0].start for case in booking.cases] == [13, 3]
