import json
import random
from dataclasses import replace

import numpy as np
import pytest

from scenarios.errors import InputError
from scenarios.files.schedule_file import read_schedule
from scenarios.plan import LEAF, Plan
from scenarios.scenario import Scenario
from scenarios.schedule import Case, Schedule, Slot
from scenarios.tree import Activity, Choice, Sequence, Silent
from simulator.options import ValidationOptions
from simulator.validation import validate
from solvers.feasibility import certify
from solvers.feasibility.elimination import eliminate
from solvers.feasibility.enumeration import bracket_cases, new_workspace
from solvers.feasibility.threats import tabulate, threatened_regions
from tests.support.generate import random_schedule
from tests.support.paper import case_feasibilities
from tests.support.paths import EXAMPLES

ANSWERS = json.loads((EXAMPLES / "expected.json").read_text())
OPTIONAL = Choice((Activity("A"), Silent()), (0.5, 0.5))


def small_schedules(count):
    for seed in range(count):
        rng = random.Random(seed)
        schedule = random_schedule(rng, rng.randint(1, 4), rng.randint(1, 5), iterations=2)
        yield seed, schedule, case_feasibilities(schedule)


@pytest.mark.parametrize("name", [name for name, answer in ANSWERS.items() if "hold" in answer])
def test_examples(name):
    bound = certify(read_schedule(EXAMPLES / f"{name}.json"))
    assert bound.case_lower == pytest.approx(ANSWERS[name]["hold"], abs=1e-12)
    assert bound.case_upper == bound.case_lower


def test_equals_the_papers_definition():
    for seed, schedule, literal in small_schedules(250):
        bound = certify(schedule, workers=1)
        assert bound.case_lower == pytest.approx(literal, abs=1e-11), seed
        assert bound.case_upper == bound.case_lower, seed


def test_waits_overlap_nothing():
    differ = 0
    for seed, schedule, with_resources in small_schedules(80):
        scenario = schedule.scenario
        if "A" not in scenario.activities:
            continue
        skills = {
            name: {activity: time for activity, time in own.items() if activity != "A"}
            for name, own in scenario.resources.items()
        }
        cases = [
            replace(
                case, slots=[replace(s, resource=None) if s.activity == "A" else s for s in own]
            )
            for case in schedule.cases
            for own in [case.slots]
        ]
        waiting = Schedule(replace(scenario, resources=skills, waits={"A": 1}), tuple(cases))
        literal = case_feasibilities(waiting)
        assert certify(waiting, workers=1).case_lower == pytest.approx(literal, abs=1e-11), seed
        differ += literal != with_resources
    assert differ > 10


def test_elimination_equals_the_papers_definition():
    pairs = np.empty((1000, 2), dtype=np.int64)
    for seed, schedule, literal in small_schedules(150):
        regions, roots, slots = tabulate(schedule)
        for case, expected in enumerate(literal):
            marks = np.full(len(regions.parent), -1)
            count = threatened_regions(regions, slots, case, pairs, marks, 10**6)
            exact = eliminate(regions, int(roots[case]), pairs[:count].tolist(), 10**9)
            assert exact == pytest.approx(expected, abs=1e-11), seed


def test_a_bracket_cut_short_still_holds_the_truth():
    open_brackets = 0
    for seed in range(60):
        schedule = random_schedule(random.Random(seed), cases=5, leaves=9, resources=4, slack=4)
        truth = certify(schedule, workers=1)
        regions, roots, slots = tabulate(schedule)
        for allowance in (1, 30, 100, 300, 1000, 3000):
            brackets = np.tile([0.0, 1.0], (5, 1))
            space = new_workspace(regions)
            bracket_cases(regions, roots, slots, np.arange(5), allowance, space, brackets)
            assert (brackets[:, 0] <= np.array(truth.case_upper) + 1e-12).all(), seed
            assert (brackets[:, 1] >= np.array(truth.case_lower) - 1e-12).all(), seed
            open_brackets += np.sum((brackets[:, 0] > 0) & (np.diff(brackets)[:, 0] > 1e-9))
    assert open_brackets > 20


def test_agrees_with_simulation_under_hold():
    for seed in range(25):
        schedule = random_schedule(random.Random(seed), cases=6, leaves=10, resources=5, slack=5)
        options = ValidationOptions(runs=100_000, policy="hold", seed=seed)
        assert validate(schedule, certify(schedule), options).verdict == "holds", seed


def test_fifty_cases_are_exact_and_less_effort_only_widens():
    schedule = read_schedule(EXAMPLES / "bpic17w-50-cases.json")
    least, less, full = (certify(schedule, effort=effort) for effort in (0.002, 0.02, 1))
    assert least.lower < less.lower < full.lower == full.upper < less.upper < least.upper
    assert full.lower == pytest.approx(ANSWERS["bpic17w-50-cases"]["hold_total"], abs=0.02)


def test_is_exact_with_far_too_many_outcomes_to_list():
    steps, rare = 80, Choice((Activity("A"), Silent()), (0.2, 0.8))
    tree = Choice((Sequence((rare,) * steps), Silent()), (0.5, 0.5))
    plan = Plan((Plan((Plan((LEAF, LEAF)),) * steps), LEAF))
    slots = tuple(Slot("A", "R", step, step + 1) for step in range(steps))
    cases = Case("first", plan, slots), Case("second", plan, slots)
    bound = certify(Schedule(Scenario("wide", "s", tree, {"R": {"A": 1}}), cases))
    assert bound.lower == bound.upper == pytest.approx(1 + 0.75 + 0.25 * 0.96**steps, abs=1e-11)


def test_millions_of_overlaps_are_bracketed():
    plan, slots = Plan((LEAF, LEAF)), (Slot("A", "R", 0, 1),)
    cases = tuple(Case(str(number), plan, slots) for number in range(3000))
    schedule = Schedule(Scenario("crowd", "s", OPTIONAL, {"R": {"A": 1}}), cases)
    bound = certify(schedule, effort=1e-3)
    truth = 0.5 + 0.5 * 0.5 ** np.arange(3000.0)
    assert (np.array(bound.case_lower) <= truth + 1e-12).all()
    assert (np.array(bound.case_upper) >= truth - 1e-12).all()


def test_too_many_threats_to_list_cost_only_the_outcomes_that_meet_them():
    tree = Sequence((Activity("A"), Choice((Activity("A"), Silent()), (0.01, 0.99))))
    plan, count = Plan((LEAF, Plan((LEAF, LEAF)))), 3000
    rare = Slot("A", "R", count, count + 1)
    cases = tuple(Case(str(k), plan, (Slot("A", "R", k, k + 1), rare)) for k in range(count))
    bound = certify(Schedule(Scenario("crowd", "s", tree, {"R": {"A": 1}}), cases), effort=1e-3)
    assert bound.case_lower[1] == bound.case_upper[1] == pytest.approx(1 - 0.01**2)
    assert (bound.case_lower[-1], bound.case_upper[-1]) == pytest.approx((0.99, 1))


def test_effort_must_be_positive():
    with pytest.raises(InputError, match="effort"):
        certify(read_schedule(EXAMPLES / "freed-slot.json"), effort=0)
