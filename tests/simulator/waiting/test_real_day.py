"""Types, waits, same-resource groups and odds by round, in all that the simulator does."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from scenarios.bound import Bound
from scenarios.plan import LEAF, Plan
from scenarios.scenario import CaseType
from scenarios.spread import Spread
from scenarios.tree import Activity, Loop, Sequence, Silent
from simulator.cross_check import cross_check
from simulator.draws import draw_runs
from simulator.engines.reference import Run
from simulator.options import Outage, SimulationOptions, StressOptions, ValidationOptions
from simulator.recovery.runs import dispatch, finish_run, recover
from simulator.recovery.unfinished import after_release, after_wait
from simulator.stress import stress
from simulator.validation import validate
from simulator.waiting.reference import WaitRun
from simulator.waiting.rules import Rules
from tests.support.booking import A, B, C, book, covers, maybe
from tests.support.timed import timed_schedule

POLICIES = ["release", "hold", "wait"]
W = Activity("W")


@pytest.mark.parametrize("policy", POLICIES)
def test_the_engines_agree(policy):
    for seed in range(25):
        options = SimulationOptions(policy=policy, seed=seed)
        assert cross_check(timed_schedule(random.Random(seed)), options, 20).disagreements == 0


@pytest.mark.parametrize("policy", POLICIES)
def test_waits_overlap_nothing(policy):
    schedule = book(W, {"Ann": {}}, *[[(None, 0)]] * 3, waits={"W": 5})
    found = validate(schedule, Bound((1,) * 3, (1,) * 3), ValidationOptions(policy=policy, runs=9))
    assert (found.simulated.mean, found.verdict) == (3, "holds")


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("seed", range(3))
def test_every_stress_is_a_validation_at_level_zero(policy, seed):
    schedule = replace(timed_schedule(random.Random(seed)), target=1)
    common = {"runs": 20, "policy": policy}
    found = stress(schedule, StressOptions(**common))
    same = stress(schedule, StressOptions(world=schedule.scenario, **common))
    plain = validate(schedule, Bound((0,) * 4, (1,) * 4), ValidationOptions(**common))
    unstressed = [*(one for one in found.results if not one.level), *same.results]
    assert {one.simulated.mean for one in unstressed} == {plain.simulated.mean}
    assert found.recovery and found.resources


def test_another_world_may_change_one_type_alone():
    schedule = book(Loop(A, Silent(), 0.2), {"Ann": {"A": 1}}, [("Ann", 0)], [("Ann", 1)])
    scenario = replace(schedule.scenario, types={"hard": CaseType()})
    cases = schedule.cases[0], replace(schedule.cases[1], type="hard")
    world = replace(scenario, types={"hard": CaseType(tree=Loop(A, Silent(), 0.7))})
    options = StressOptions(world=world, confidence=0.999)
    found = stress(replace(schedule, scenario=scenario, cases=cases), options)
    assert covers(found.results[1].simulated, 0.8 + 0.3)


@pytest.mark.parametrize(("window", "on_time"), [((0, 5), 2), ((0, 6), 1), ((0, 30), 0), (None, 0)])
def test_under_wait_an_outage_holds_work_up(window, on_time):
    schedule = replace(book(A, {"Ann": {"A": 10}}, [("Ann", 0)], [("Ann", 20)]), tolerance=5)
    found = stress(schedule, StressOptions(outages=(Outage("Ann", window),), runs=2))
    assert found.results[1].simulated.mean == on_time


@pytest.mark.parametrize("policy", ["release", "wait"])
def test_recovery_waits_for_a_wait_and_keeps_to_the_same_resource(policy):
    tree = Sequence((A, maybe(Sequence((W, B)), 1), C))
    skills = {"Slow": {"A": 5, "B": 9}, "Quick": {"A": 1, "C": 1}, "Other": {"B": 1}}
    plan = Plan((LEAF, Plan((None, LEAF)), LEAF))
    rules = {"waits": {"W": 100}, "same_resource": [["A", "B"]]}
    schedule = book(tree, skills, [("Slow", 2), ("Quick", 7)], plan=plan, **rules)
    found = stress(schedule, StressOptions(stresses=("recovery",), runs=2, policy=policy)).recovery
    assert (found.scheduled.all_done.mean, found.dispatched.all_done.mean) == (117, 115)


def test_recovery_under_wait_takes_real_durations():
    spread = {"Ann": {"A": Spread(quantiles=((0, 10), (1, 50)))}}
    schedule = book(Loop(A, Silent(), 0.5), {"Ann": {"A": 10}}, [("Ann", 7)], spread=spread)
    options = StressOptions(stresses=("recovery",), runs=600, policy="wait", confidence=0.999)
    found = stress(schedule, options).recovery
    assert covers(found.failed, 0.5)
    assert covers(found.scheduled.all_done, 7 + 2 * 30)
    assert found.difference.low == found.difference.high == 7


@pytest.mark.parametrize("seed", range(30))
def test_recovery_under_wait_does_the_missing_work_in_idle_time(seed):
    schedule = timed_schedule(random.Random(seed))
    for draws in draw_runs(schedule.processes, seed, range(4)):
        run = WaitRun(Rules(schedule), draws, recovering=True)
        unfinished = after_wait(schedule, run, draws)
        jobs = recover(schedule, unfinished).jobs
        busy = [(job.activity, job.resource, range(*job.span)) for job in jobs]
        for work in run.work:
            if (slot := schedule.cases[work.case].slots[work.number]).resource:
                busy.append((slot.activity, slot.resource, range(work.start, work.end)))
        whole = dispatch(schedule, draws).jobs
        assert Counter(one[0] for one in busy) == Counter(job.activity for job in whole)
        assert not any(a[1] == b[1] and {*a[2]} & {*b[2]} for a, b in combinations(busy, 2))
        assert np.all(np.array(finish_run(schedule, unfinished)) >= unfinished.ends)
        dropped = after_release(schedule, Run(schedule, draws, "release"), draws)
        assert dropped.failed.keys() >= unfinished.failed.keys()
