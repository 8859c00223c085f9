"""The Lagrangian bound against brute force, CP-SAT and a process that is worked out by hand."""

import random
from itertools import product

import numpy as np
import pytest

from scenarios.plan import LEAF, Plan
from scenarios.scenario import Scenario
from scenarios.schedule import CaseRequest
from scenarios.tree import Activity, Sequence
from solvers.budget import Budget
from solvers.lower_bounds.given_plans import lagrangian
from solvers.lower_bounds.given_plans import subproblem as subproblems
from solvers.lower_bounds.given_plans.subproblem import Subproblems
from solvers.model.timing import heads
from solvers.scheduling.constraint_model import beat_or_prove
from tests.solvers.lower_bounds.test_given_plans import knowing_nothing, load_bounds
from tests.support.shops import Request, least_makespan, random_request

A_THEN_B = Sequence((Activity("A"), Activity("B")))


def lagrangian_bound(shop, known=0):
    incumbent = knowing_nothing(shop)
    incumbent.prove(known)
    lagrangian.raise_lagrangian_bound(shop, np.ones(shop.resources), incumbent, Budget.of(60))
    return incumbent.bound


def random_multipliers(subproblem, seed):
    drawn = np.random.default_rng(seed).random(subproblem.free.shape) * subproblem.free
    return drawn / drawn.sum()


def two_steps(resources, cases, **windows):
    scenario = Scenario("line", "min", A_THEN_B, resources, windows)
    return Request(scenario, cases, [Plan((LEAF, LEAF))] * len(cases))


@pytest.fixture
def short_climbs(monkeypatch):
    monkeypatch.setattr(lagrangian, "_MOST_STEPS", 8)


def test_never_passes_brute_force_and_often_reaches_it(short_climbs):
    raised = reached = 0
    for seed in range(60):
        request = random_request(random.Random(seed), range(3, 7), rules=seed % 2)
        if (least := least_makespan(request)) is not None:
            path, bound = heads(request.shop)[1].max(), lagrangian_bound(request.shop)
            assert bound <= least
            raised += bound > path
            reached += path < bound == least
    assert raised > 20 and reached > 10


@pytest.mark.parametrize("ticks", [8000, 12])
def test_never_passes_cp_sat_however_coarse_the_ticks(short_climbs, monkeypatch, ticks):
    monkeypatch.setattr(subproblems, "_MOST_TICKS", ticks)
    monkeypatch.setattr(subproblems, "_MOST_LOST", 1)
    raised = 0
    for seed in range(30):
        shop = random_request(random.Random(seed), range(6, 13), 4, 7, deadlines=False).shop
        optimum = knowing_nothing(shop)
        beat_or_prove(shop, optimum, Budget.of(60))
        bound = lagrangian_bound(shop)
        assert bound <= optimum.best.makespan
        raised += bound > heads(shop)[1].max()
    assert raised > 5


def test_sees_the_idle_time_while_a_process_fills():
    # The fourth clerk gets no case before 12, and then has 3 × 16 of work: 60.
    people = {"Desk": {"A": 3}} | {f"Clerk {number}": {"B": 16} for number in range(4)}
    shop = two_steps(people, [CaseRequest(f"case-{number}") for number in range(12)]).shop
    load = max(load_bounds(shop))
    assert load == 12 * 3 + 16
    assert lagrangian_bound(shop, load) in (59, 60)  # a stretch may be longer than a minute


@pytest.mark.parametrize("seed", range(5))
def test_sharp_subproblems_give_the_cheapest_timetables(seed):
    people = {"Ann": {"A": 2, "B": 4}, "Bob": {"A": 3, "B": 1}}
    cases = [CaseRequest("early"), CaseRequest("late", 4), CaseRequest("urgent", 1, 8)]
    subproblem = Subproblems(two_steps(people, cases, Bob=[(5, 7)]).shop).within(12)
    drawn = random_multipliers(subproblem, seed)

    def slots(activity, case):
        for (row, name), start in product(enumerate(people), range(case.release, 12)):
            end = start + people[name][activity]
            if end <= (case.deadline or 12) and (name == "Ann" or end <= 5 or start >= 7):
                yield start, end, drawn[row, start:end].sum()

    cheapest = sum(
        min(a[2] + b[2] for a, b in product(slots("A", case), slots("B", case)) if a[1] <= b[0])
        for case in cases
    )
    assert subproblem.cost(drawn, 1e-12) == pytest.approx(cheapest)
    assert subproblem.cost(drawn, 0.05) < cheapest


@pytest.mark.parametrize("seed", range(10))
def test_the_usage_is_the_gradient_of_the_cost(seed):
    shop = random_request(random.Random(seed), range(8, 20), 4, 7, deadlines=False).shop
    subproblem = Subproblems(shop).within(int(heads(shop)[1].max()) + 10)
    drawn, nudge = (
        random_multipliers(subproblem, seed),
        1e-6 * random_multipliers(subproblem, seed + 1),
    )
    rise = subproblem.cost(drawn + nudge, 0.01) - subproblem.cost(drawn, 0.01)
    assert rise == pytest.approx((subproblem.usage() * nudge).sum(), rel=1e-3)
