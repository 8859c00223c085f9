"""Values that never were in a file get the same checks."""

import inspect
import re
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import overbook
from harness.cli.commands import COMMANDS
from scenarios.files.scenario_file import scenario_to_json
from tests.support.documents import saved
from tests.support.paths import EXAMPLES, ROOT

SCHEDULE = overbook.read_schedule(EXAMPLES / "shared-second-repair.json")
SHOP = SCHEDULE.scenario
LOG = ROOT / "examples" / "repair-log.csv"
RESOURCE = next(iter(SHOP.resources))
ACTIVITY = next(iter(SHOP.resources[RESOURCE]))


def with_duration(duration):
    skills = {**SHOP.resources[RESOURCE], ACTIVITY: duration}
    return {"resources": scenario_to_json(SHOP)["resources"] | {RESOURCE: skills}}


def with_first_case(**changes):
    return replace(SCHEDULE, cases=[replace(SCHEDULE.cases[0], **changes), *SCHEDULE.cases[1:]])


def with_times(change):
    def moved(slot):
        return replace(slot, start=change(slot.start), end=change(slot.end))

    cases = [replace(case, slots=list(map(moved, case.slots))) for case in SCHEDULE.cases]
    return replace(SCHEDULE, cases=cases)


@pytest.mark.parametrize(
    "changes",
    [
        with_duration(-5),
        with_duration(0),
        with_duration(100.5),
        with_duration(10**13),
        {"time_unit": "hours"},
        {"name": ""},
        {"unavailable": {RESOURCE: [[900, 600]]}},
        {"unavailable": {RESOURCE: [[0.5, 600]]}},
        {"capacity": {RESOURCE: 0}},
    ],
)
def test_a_scenario_gets_the_message_of_its_file(changes, tmp_path):
    path = saved(tmp_path, scenario_to_json(SHOP) | {"version": 2} | changes)
    with pytest.raises(overbook.InputError) as from_file:
        overbook.read_scenario(path)
    message = "the scenario" + str(from_file.value).removeprefix(str(path))
    scenario = replace(SHOP, **changes)
    for call in (
        overbook.solve,
        overbook.show,
        lambda given: overbook.run(given, tmp_path / "out"),
        lambda given: overbook.export(given, tmp_path / "tree.ptml"),
        lambda given: overbook.stress(SCHEDULE, world=given),
    ):
        with pytest.raises(overbook.InputError, match=f"^{re.escape(message)}$"):
            call(scenario)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tree": {"sequence": ["A"]}}, r"tree: found \{.*It should be a tree"),
        ({"tree": None}, "tree: found None"),
        ({"tree": replace(SHOP.tree, children=("A",))}, r"tree.children\[0\]: found 'A'"),
        ({"resources": [RESOURCE]}, "resources: .* should be a dictionary"),
        (with_duration("60"), f"resources.{RESOURCE}.{ACTIVITY}: found '60'"),
        (with_duration([60]), "should be a number"),
        (with_duration(True), "should be a number"),
        (with_duration(float("nan")), "found nan"),
        ({"unavailable": {RESOURCE: (600, 900)}}, r"\[0\]: found 600. It should be a tuple of 2"),
        ({"spread": {RESOURCE: {ACTIVITY: {"cv": 1}}}}, "should be a Spread"),
        ({"calendar": {"hours": "08:00-17:00"}}, "calendar: .* should be a Calendar"),
    ],
)
def test_a_part_of_a_wrong_type_is_named(changes, message):
    with pytest.raises(overbook.InputError, match=message):
        overbook.solve(replace(SHOP, **changes))


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        (with_times(lambda time: time // 3), "but this resource takes"),
        (with_times(lambda time: time / 7), "valid integer"),
        (with_times(lambda time: time - 1), "found -1"),
        (with_first_case(slots=SCHEDULE.cases[0].slots[1:]), r"cases\[0\].*activities"),
        (with_first_case(slots=SCHEDULE.cases[0].slots * 2), r"cases\[0\].*activities"),
        (with_first_case(id=SCHEDULE.cases[1].id), "an earlier case has this id"),
        (with_first_case(min_feasibility=2), r"cases\[0\].min_feasibility: found 2"),
        (with_first_case(plan={"sequence": []}), r"cases\[0\].plan: found"),
        (with_first_case(type="new"), "'new' is not a type"),
        (replace(SCHEDULE, cases=()), "cases: found"),
        (replace(SCHEDULE, target="80%"), "target: found '80%'"),
        (replace(SCHEDULE, tolerance=-1), "tolerance: found -1"),
        (replace(SCHEDULE, scenario="repair-shop"), "should be a Scenario"),
        (replace(SCHEDULE, scenario=overbook.read_scenario("bpic17w")), "not match the tree"),
        (replace(SCHEDULE, scenario=replace(SHOP, **with_duration(-5))), "scenario: resources"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_schedule_is_checked_by_every_function(schedule, message, tmp_path):
    for call in (
        overbook.validate,
        overbook.stress,
        overbook.show,
        lambda given: overbook.backtest(given, LOG),
        lambda given: overbook.export(given, tmp_path / "slots.csv"),
    ):
        with pytest.raises(overbook.InputError, match=f"^the schedule: .*{message}"):
            call(schedule)


@pytest.mark.parametrize("number", [float, np.int32, np.float64, Decimal, Fraction])
def test_whole_numbers_may_come_in_any_type(number):
    shown = overbook.show(with_times(number)).subject
    assert shown == SCHEDULE
    assert {type(slot.end) for case in shown.cases for slot in case.slots} == {int}


def test_a_list_will_do_for_a_tuple():
    assert replace(SHOP, tree=replace(SHOP.tree, children=list(SHOP.tree.children))) == SHOP


def test_a_solution_does_not_vouch_for_another_schedule():
    solution = overbook.solve(SHOP, cases=3, method="baseline", time_limit=0.1)
    other = overbook.validate(solution.model_copy(update={"schedule": SCHEDULE}), runs=10)
    assert other.expected_feasible == overbook.validate(SCHEDULE, runs=10).expected_feasible
    with pytest.raises(overbook.InputError, match="but this resource takes"):
        overbook.validate(solution.model_copy(update={"schedule": with_times(lambda t: t // 3)}))


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_every_argument_refuses_a_value_of_a_wrong_type(command):
    function = getattr(overbook, command.name)
    parameters = inspect.signature(function).parameters
    needed = {name: "x" for name, each in parameters.items() if each.default is each.empty}
    for name in parameters:
        for wrong in (object(), 1j, b"x", [[1]], "a\0b"):
            with pytest.raises(overbook.InputError, match=f"^`{name}`"):
                function(**needed | {name: wrong})


def test_reading_and_saving_need_a_path():
    solution = overbook.solve(SHOP, cases=1, method="baseline", time_limit=0.1)
    for function in (overbook.read_scenario, overbook.read_schedule, solution.save):
        for wrong in (None, 3, {}, "a\0b"):
            with pytest.raises(overbook.InputError, match="path"):
                function(wrong)


@pytest.mark.parametrize(
    ("function", "keyword", "meant"),
    [
        (overbook.solve, "timelimit", "time_limit"),
        (overbook.solve, "n_cases", "cases"),
        (overbook.solve, "min_feasibility", "min_case_feasibility"),
        (overbook.run, "methods", "method"),
        (overbook.discover, "case_col", "case_column"),
        (overbook.validate, "n_runs", "runs"),
        (overbook.stress, "levels", "level"),
        (overbook.sweep, "seeds", "seed"),
    ],
)
def test_an_unknown_keyword_gets_the_nearest_real_one(function, keyword, meant):
    with pytest.raises(TypeError, match=f"{keyword!r}. Did you mean {meant!r}"):
        function("x", **{keyword: 1})
