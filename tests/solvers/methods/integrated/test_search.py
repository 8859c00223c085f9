import random
from dataclasses import replace

import numpy as np
import pytest

from scenarios.checks import check_schedule
from scenarios.files.scenario_file import read_scenario
from scenarios.schedule import CaseRequest, Schedule
from scenarios.tree import Loop
from solvers.budget import Budget
from solvers.feasibility import certify
from solvers.feasibility.overlaps import price_overlaps
from solvers.methods.integrated.annealer import Annealer
from solvers.methods.integrated.annealing import anneal
from solvers.methods.integrated.pool import CandidatePool
from solvers.methods.integrated.proposal import AnnealingParameters
from solvers.methods.integrated.space import SearchSpace
from solvers.methods.integrated.thread_state import new_thread_state
from solvers.model.model import Model
from solvers.planning import plan_cases
from tests.support.brute_force import meets_request, solved_problems
from tests.support.generate import random_scenario, with_own_trees, with_rules, with_types

NO_GOAL = float("inf")


def at(temperature, least_reach=0.0):
    return AnnealingParameters(temperature, 0.45, 0.3, 0.004, 0.8, 0.15, least_reach)


def random_problem(rng, kind, scale=1):
    scenario = random_scenario(rng, rng.randint(2, 7), resources=3, longest=4 * scale)
    scenario = with_rules(rng, scenario) if rng.random() < 0.5 else scenario
    windows = {"R1": ((3 * scale, 5 * scale + 1), (9 * scale, 10 * scale))}
    cases = tuple(
        CaseRequest(f"c{n}", rng.randint(0, 3 * scale), rng.choice([None, 90 * scale]))
        for n in range(rng.randint(1, 5))
    )
    if rng.random() < 0.5:
        cases = with_own_trees(rng, scenario, cases, leaves=5)
    return Model(replace(scenario, unavailable=windows), cases, 0.4 * len(cases), kind, 3)


def annealed(model, horizon, moves, seed=0):
    """The space and the state after a fixed number of moves, so that tests do not need a clock."""
    space = SearchSpace(model, plan_cases(model, Budget.of(60)).plans, horizon)
    state = new_thread_state(space)
    for temperature in (0.02, 0.005, 0.001):
        assert anneal(state, space.horizon, at(temperature), moves // 3, NO_GOAL, seed) > 0
    return space, state


def selections(unrolled):
    """What each copy of a choice or loop plans."""
    return {
        (
            step.index,
            len(step.parts) if isinstance(step.node, Loop) else tuple(map(bool, step.parts)),
        )
        for step in unrolled.steps
    }


@pytest.mark.parametrize("scale", [1, 10_007], ids=["exact grid", "coarse grid"])
@pytest.mark.parametrize("kind", ["uniform", "per-case", "per-iteration"])
def test_every_layout_is_a_legal_schedule_of_the_kind_asked_for(kind, scale):
    coarse = 0
    for seed in range(30):
        model = random_problem(random.Random(seed), kind, scale)
        space, state = annealed(model, 100 * scale, moves=90, seed=seed)
        schedule = Schedule(model.scenario, space.cases_of(state.layout))
        check_schedule(schedule)
        coarse += not space.is_exact
        assert schedule.makespan <= 100 * scale, seed
        for unrolled in schedule.unrolled:
            assert all(len(s.parts) <= 5 for s in unrolled.steps if isinstance(s.node, Loop)), seed
            chosen = selections(unrolled)
            assert kind == "per-iteration" or len(chosen) == len(dict(chosen)), seed
        plans = {(case.tree, case.plan) for case in schedule.cases}
        assert kind != "uniform" or len(plans) == len(model.processes), seed
    assert coarse == 0 if scale == 1 else coarse > 20


@pytest.mark.parametrize("scale", [1, 10_007], ids=["exact grid", "coarse grid"])
def test_every_layout_keeps_to_the_longest_stay(scale):
    near_the_limit = 0
    for seed in range(100):
        rng = random.Random(seed)
        model = random_problem(rng, "per-iteration", scale)
        scenario, cases = with_types(rng, model.scenario, model.cases)
        model = replace(model, scenario=scenario, cases=cases, max_stay=9 * scale)
        space = SearchSpace(model, plan_cases(model, Budget.of(60)).plans, 100 * scale)
        state = new_thread_state(space)
        if anneal(state, space.horizon, at(0.01), 60, NO_GOAL, 0) > 0:
            booked = space.cases_of(state.layout)
            check_schedule(Schedule(scenario, booked, max_stay=model.max_stay))
            near_the_limit += any(case.end - case.start > 7 * scale for case in booked)
    assert near_the_limit >= 10


def test_compacting_adds_no_overlap():
    shared = 0
    for seed in range(200):
        model = replace(random_problem(random.Random(seed), "per-iteration"), target=0.1)
        space, state = annealed(model, 24, moves=30, seed=seed)
        layout = state.layout
        for overlap in price_overlaps(Schedule(model.scenario, space.cases_of(layout))):
            (start, end), (rival_start, rival_end) = (
                (layout.start[case][booked][slot], layout.end[case][booked][slot])
                for case, slot in [
                    (overlap.case, overlap.slot),
                    (overlap.rival_case, overlap.rival_slot),
                ]
                for booked in [layout.resource[case] >= 0]
            )
            assert start < rival_end and rival_start < end, seed
            shared += 1
    assert shared > 20


def test_booked_cases_survive_the_way_to_a_layout_and_back():
    for seed in range(20):
        model = random_problem(random.Random(seed), "per-iteration")
        space, state = annealed(model, 100, moves=30, seed=seed)
        cases = space.cases_of(state.layout)
        again = space.cases_of(space.layout_of(cases))
        assert [case.plan for case in again] == [case.plan for case in cases], seed
        assert all(new.end <= old.end for new, old in zip(again, cases, strict=True)), seed


def test_the_running_estimate_does_not_drift_and_is_close_to_the_bound():
    model = loans(10, 8)
    space, state = annealed(model, 420, moves=240)
    fresh = new_thread_state(space)._replace(layout=state.layout)
    anneal(fresh, space.horizon, at(0.0), 0, NO_GOAL, 0)
    estimate = state.evaluation.at_risk[:, 0]
    assert np.allclose(estimate, fresh.evaluation.at_risk[:, 0], atol=1e-9)
    schedule = Schedule(model.scenario, space.cases_of(state.layout))
    assert len(price_overlaps(schedule)) > 100
    assert certify(schedule).case_lower == pytest.approx(estimate, abs=0.02)


def loans(count, target):
    cases = tuple(CaseRequest(str(number)) for number in range(count))
    return Model(read_scenario("bpic17w"), cases, target, "per-iteration")


def test_a_shorter_horizon_moves_late_cases_one_at_a_time():
    space, state = annealed(loans(10, 8), 420, moves=240)
    evaluation = state.evaluation
    late = (evaluation.ends > 400).sum()
    assert late > 2
    assert anneal(state, 400, at(0.001), 1, NO_GOAL, 0) == 1
    assert evaluation.entered.all() and (evaluation.ends > 400).sum() == late - 1
    anneal(state, 400, at(0.001), 10, NO_GOAL, 0)
    assert Schedule(space.model.scenario, space.cases_of(state.layout)).makespan <= 400


def test_a_coarse_search_plans_only_likely_regions():
    space, _ = annealed(loans(4, 3), 420, moves=3)
    rarest = []
    for least_reach in (0.2, 0.0):
        state = new_thread_state(space)
        anneal(state, space.horizon, at(0.001, least_reach), 40, NO_GOAL, 0)
        rarest.append(space.program.regions.reach[state.layout.planned.any(axis=0)].min())
    assert rarest[0] >= 0.2 > rarest[1]


def test_a_search_that_has_stopped_gaining_ends_at_the_same_point_whatever_its_limit():
    cases = tuple(CaseRequest(str(number)) for number in range(3))
    model = Model(read_scenario("repair-shop"), cases, 2, "per-iteration")
    space = SearchSpace(model, plan_cases(model, Budget.of(60)).plans, 900)
    ends = []
    for limit in (100, 1000):
        pool, budget = CandidatePool(model, space.horizon + 1), Budget.of(limit, work=True)
        Annealer(space, pool, [0], None).anneal(budget, budget)
        ends.append((budget.now, pool.to_beat * space.grid.cell))
    assert ends[0] == ends[1]
    assert ends[0][0] < 10 and ends[0][1] < 600


@pytest.mark.parametrize(("own_trees", "rules"), [(False, False), (True, False), (True, True)])
def test_the_search_alone_finds_the_brute_force_optimum(own_trees, rules):
    tried = found = 0
    for model, best in solved_problems(random.Random(0), 50, 6, own_trees, rules):
        if best is None or best.makespan == 0:
            continue
        space = SearchSpace(model, [case.plan for case in best.cases], best.makespan)
        state = new_thread_state(space)
        state.evaluation.floor[:] = np.array(model.floors) - 1e-10
        parameters, goal = at(0.05), model.target - 1e-10
        tried += 1
        if anneal(state, space.horizon, parameters, 3000, goal, 0) >= 0:
            cases = space.cases_of(state.layout)
            check_schedule(Schedule(model.scenario, cases, max_stay=model.max_stay))
            found += meets_request(model, cases)
    assert tried >= 15
    assert found >= 0.9 * tried
