"""Projection, reassignment, hops and trimming keep every rule, and do what they are for."""

import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import isotonic_regression

from scenarios.checks import check_schedule
from scenarios.plan import LEAF, Plan
from scenarios.scenario import Scenario
from scenarios.schedule import Case, Schedule, Slot
from scenarios.spread import Spread
from scenarios.tree import Activity, Sequence
from scenarios.unrolled import unroll
from solvers.budget import Budget
from solvers.methods.punctual.descent import Descent, Phase
from solvers.methods.punctual.goal import Goal
from solvers.methods.punctual.hopping import hop_windows, send_to_the_back
from solvers.methods.punctual.plans import trimmed
from solvers.methods.punctual.projection import LIMITS, Blocks, project, renew_limits
from solvers.methods.punctual.sampling import Sampling
from solvers.model.arrays import NEVER
from solvers.planning.measures import feasibility
from tests.support.generate import random_plan, random_tree
from tests.support.punctual import draft_of, schedule_of
from tests.support.timed import timed_schedule


def limits_of(draft):
    limits = np.zeros(len(draft.setting.need), LIMITS)
    assert not len(renew_limits(draft.setting, draft.timetable, limits))
    return limits


def projected(draft, wish, weight):
    setting, start = draft.setting, draft.timetable.start
    project(setting, limits_of(draft), Blocks.of(setting), weight, wish, 0 * wish, start)
    return start


def chain(length, **scenario):
    slots = tuple(Slot("A", "R", 10 * k, 10 * k + 10) for k in range(length))
    scenario = Scenario(
        "chain", "s", Sequence((Activity("A"),) * length), {"R": {"A": 10}}, **scenario
    )
    return Schedule(scenario, (Case("c", Plan((LEAF,) * length), slots),), tolerance=5)


@pytest.mark.parametrize("seed", range(30))
def test_any_wishes_become_a_legal_schedule(seed):
    schedule, rng = timed_schedule(random.Random(seed)), np.random.default_rng(seed)
    if seed % 2:
        schedule = replace(schedule, max_stay=max(c.end - c.start for c in schedule.cases))
    draft = draft_of(schedule)
    booked = draft.timetable.start.copy()
    weight = rng.uniform(0.1, 1, len(booked))
    assert (projected(draft, booked.astype(float), weight) == booked).all()
    projected(draft, booked + rng.normal(0, 10, len(booked)), weight)
    check_schedule(schedule_of(draft, schedule))


@pytest.mark.parametrize("seed", range(5))
def test_a_chain_is_projected_as_by_isotonic_regression(seed):
    rng, offsets = np.random.default_rng(seed), 10 * np.arange(12)
    wish, weight = 1000 + offsets + rng.normal(0, 40, 12), rng.uniform(0.1, 1, 12)
    nearest = isotonic_regression(wish - offsets, weights=weight).x + offsets
    assert projected(draft_of(chain(12)), wish, weight) == pytest.approx(nearest, abs=0.5)


@pytest.mark.parametrize(("window", "starts"), [((20, 38), [0, 38]), ((20, 900), [0, 10])])
def test_a_slot_hops_over_a_break_and_back_but_not_over_a_night(window, starts):
    draft = draft_of(chain(2, unavailable={"R": [window]}))
    limits, wish = limits_of(draft), draft.timetable.start.astype(float)
    hop_windows(draft.setting, draft.timetable, limits, wish, np.array([0.0, 11.0]))
    assert draft.timetable.start.tolist() == starts
    hop_windows(draft.setting, draft.timetable, limits, wish, np.array([0.0, -11.0]))
    assert draft.timetable.start.tolist() == [0, 10]


def test_a_case_hops_as_a_whole_where_its_stay_is_limited():
    draft = draft_of(replace(chain(2, unavailable={"R": [(20, 38)]}), max_stay=25))
    limits, wish = limits_of(draft), draft.timetable.start.astype(float)
    hop_windows(draft.setting, draft.timetable, limits, wish, np.array([0.0, 11.0]))
    assert draft.timetable.start.tolist() == wish.tolist() == [38, 48]


@pytest.mark.parametrize(("deadline", "starts"), [(None, [50, 60]), (69, [49, 59])])
def test_a_stuck_case_goes_to_the_back_as_far_as_its_deadline_allows(deadline, starts):
    (first,) = (schedule := chain(2)).cases
    slots = tuple(replace(slot, start=slot.start + 40, end=slot.end + 40) for slot in first.slots)
    cases = replace(first, deadline=deadline), replace(first, id="later", slots=slots)
    draft = draft_of(replace(schedule, cases=cases))
    wish = draft.timetable.start.astype(float)
    send_to_the_back(draft.setting, draft.timetable, limits_of(draft), wish, 0)
    assert projected(draft, wish, np.ones(4)).tolist() == [*starts, 40, 50]


def test_work_leaves_the_quick_median_with_the_long_tail():
    spread = {"Erratic": {"A": Spread(quantiles=((0, 5), (0.6, 8), (0.7, 300), (1, 400)))}}
    skills = {"Erratic": {"A": 8}, "Steady 1": {"A": 12}, "Steady 2": {"A": 12}}
    scenario = Scenario("tails", "s", Activity("A"), skills, spread=spread)
    cases = [Case(f"c{k}", LEAF, (Slot("A", "Erratic", 8 * k, 8 * k + 8),)) for k in range(8)]
    schedule = Schedule(scenario, tuple(cases), tolerance=10)
    draft = draft_of(schedule)
    descent = Descent(draft.setting, draft.timetable, Goal(7.5, np.zeros(8), 10**6), 70.0, [0])
    descent.run(
        Sampling(draft.setting, None, 1, [0]), 32, Phase(900, (1, 0.2), 0.75), Budget.of(600)
    )
    moved = [case.slots[0].resource for case in schedule_of(draft, schedule).cases]
    assert min(moved.count("Steady 1"), moved.count("Steady 2")) >= 3
    assert moved.count("Erratic") <= 1


@pytest.mark.parametrize("seed", range(20))
def test_a_descent_keeps_every_rule(seed):
    schedule = timed_schedule(random.Random(seed), resources=3)
    if seed % 2:
        schedule = replace(schedule, max_stay=max(c.end - c.start for c in schedule.cases))
    draft, goal = draft_of(schedule), Goal(2, np.full(4, 0.1), 10**5)
    descent = Descent(draft.setting, draft.timetable, goal, schedule.makespan + 1.0, [seed])
    descent.run(Sampling(draft.setting, None, 1, [seed]), 8, Phase(120, (3, 1), 1), Budget.of(600))
    check_schedule(schedule_of(draft, schedule))


@pytest.mark.parametrize("seed", range(40))
def test_trimming_loses_just_the_runs_that_need_a_useless_slot(seed):
    rng = random.Random(seed)
    tree = random_tree(rng, 6, "AB")
    plan = unroll(tree, random_plan(rng, tree))
    is_useless = np.array([rng.random() < 0.2 for _ in plan.activities], bool)
    leaner, kept = trimmed(plan, is_useless)
    assert feasibility(tree, leaner) == pytest.approx(_avoids(plan, plan.steps[0], is_useless))
    if leaner is not None:
        assert not (kept & is_useless).any()
        assert unroll(tree, leaner).need == pytest.approx(np.array(plan.need)[kept])


def _avoids(plan, step, is_useless):
    """The chance of staying within the plan and needing no useless slot."""
    node = step.node
    parts = [0 if k is None else _avoids(plan, plan.steps[k], is_useless) for k in step.parts]
    if isinstance(node, Activity):
        return float(not is_useless[step.slots.start])
    if hasattr(node, "p"):
        return np.dot(node.p, parts)
    if hasattr(node, "q"):
        rounds = range(1, len(parts) // 2 + 2)
        stops = (node.chance_beyond(r - 1) - node.chance_beyond(r) for r in rounds)
        return sum(p * np.prod(parts[: 2 * r - 1]) for r, p in zip(rounds, stops, strict=True))
    return np.prod(parts)


def test_the_earliest_finish_is_the_first_that_meets_target_and_floors():
    rng = np.random.default_rng(0)
    done = np.where(rng.random((500, 3)) < 0.1, NEVER, rng.integers(1, [30, 60, 90], (500, 3)))
    for target, floors in ((1.5, [0, 0, 0]), (1, [0.2, 0, 0.7]), (2.9, [0, 0, 0])):
        shares = {finish: (done <= finish).mean(axis=0) for finish in range(90)}
        met = (f for f, got in shares.items() if got.sum() >= target and (got >= floors).all())
        assert Goal(target, np.array(floors), 1).earliest_finish(done) == next(met, NEVER)
