"""What other programs rely on. Names may be added here, but none removed or changed."""

import ast
import inspect
from pathlib import Path
from typing import get_args, get_type_hints

import pandas as pd
import pytest
from matplotlib.figure import Figure

import overbook
from harness.cli.commands import COMMANDS
from scenarios.discovery.options import Miner
from scenarios.scenario import TimeUnit
from simulator.options import EngineName, Policy, StressKind
from solvers.methods import METHODS, PlanKind
from tests.support.paths import ROOT

NAMES = """
    run discover solve validate stress backtest sweep report show export read_scenario read_schedule
    Scenario Schedule Run Discovery Solution Validation Stress Backtest Sweep Description Export
    generate Generation Problem CasePlan PlannedSlot Slot sequence parallel choice loop
    OverbookError InputError UnreachableError NoScheduleFoundError replan Replan
"""
COLUMNS = """
    case-column activity-column resource-column start-column end-column lifecycle-column day-first
    encoding sheet
"""
LOG = f"{COLUMNS} keep-activity drop-activity since until repairs type-column"
REPLAN = f"""
    output now log cases absent outage target min-case-feasibility time-limit start time-zone seed
    workers {COLUMNS}
"""
DISCOVER = f"""
    output workers miner calendar noise model resources min-observations time-unit name source {LOG}
    no-show wait-after wait-before same-resource
"""
SOLVE = f"""
    output cases target method plan min-case-feasibility max-iterations time-limit start time-zone
    staff calibrate confidence seed workers max-stay tolerance probability horizon work-limit {LOG}
"""
SIMULATE = "output runs policy tolerance confidence seed workers"
FLAGS = {
    "run": f"{DISCOVER} {SOLVE} {SIMULATE} half-width engine holdout stress",
    "discover": DISCOVER,
    "solve": SOLVE,
    "replan": REPLAN,
    "validate": f"{SIMULATE} half-width engine effort",
    "stress": f"{SIMULATE} stress level cv outage world",
    "backtest": f"{SIMULATE} in-sample {LOG}",
    "sweep": "output scheduler staff workers time-limit work-limit runs seed figure-width",
    "generate": "output activities resources loops choices parallels flexibility spread seed",
    "report": "figure-width",
    "show": "case staff",
    "export": "output runs policy tolerance seed",
}


def keywords(function):
    names = set(inspect.signature(function).parameters)
    assert set(get_type_hints(function)) == names | {"return"}
    return names


def test_the_public_names():
    assert set(overbook.__all__) == set(dir(overbook)) == set(NAMES.split())
    assert all(getattr(overbook, name).__doc__ for name in overbook.__all__)


def test_type_checkers_see_the_same_names():
    imports = {
        alias.asname: node.module
        for node in ast.walk(ast.parse(Path(overbook.__file__).read_text()))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
        if alias.asname == alias.name
    }
    assert imports == overbook._HOMES


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_every_flag_is_a_typed_keyword_of_the_same_name_and_is_documented(command):
    shown = [flag for group in command.groups.values() for flag in group if not flag.hidden]
    pinned = set(FLAGS[command.name].split())
    assert {flag.opts[-1][2:] for flag in shown} == pinned | {"json", "quiet"}
    function = getattr(overbook, command.name)
    arguments = list(inspect.signature(function).parameters)[: len(command.arguments)]
    assert keywords(function) == {flag.replace("-", "_") for flag in pinned} | {*arguments}
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert [flag for flag in pinned if f"--{flag}" not in manual] == []


def test_the_flags_offer_every_choice():
    known = {
        "method": tuple(METHODS),
        "plan": get_args(PlanKind),
        "policy": get_args(Policy),
        "engine": get_args(EngineName),
        "stress": get_args(StressKind),
        "miner": get_args(Miner),
        "time_unit": get_args(TimeUnit),
    }
    for flag in (flag for command in COMMANDS for flag in command.params):
        if hasattr(flag.type, "choices"):
            assert flag.type.choices == known[flag.name]


def test_results_chain_print_and_turn_into_frames_and_figures(tmp_path):
    log = pd.read_csv(ROOT / "examples" / "repair-log.csv")
    found = overbook.discover(log)
    solution = overbook.solve(found, cases=pd.DataFrame({"id": ["a", "b"]}), time_limit=0.2)
    validation = overbook.validate(solution, runs=500)
    stress = overbook.stress(solution, stress="loops", level=0.5, runs=500)
    backtest = overbook.backtest(solution, log, runs=500)
    assert list(validation.to_frame().index) == ["a", "b"]
    assert len(solution.to_frame()) == solution.slots
    for result in (found, solution, validation, stress, backtest):
        assert repr(result) == str(result)
        assert not repr(result).startswith(f"{type(result).__name__}(")
        assert "output=" not in repr(result)
        assert isinstance(result.to_frame(), pd.DataFrame)
        assert isinstance(result.plot(), Figure)
    solution.save(tmp_path / "schedule.json")
    assert overbook.read_schedule(tmp_path / "schedule.json") == solution.schedule


def test_mistakes_in_a_call_are_explained():
    with pytest.raises(TypeError, match="Did you mean 'time_limit'"):
        overbook.solve("repair-shop", timelimit=1)
    with pytest.raises(overbook.InputError, match="Did you mean 'integrated'"):
        overbook.solve("repair-shop", method="integrate")
    with pytest.raises(overbook.InputError, match="`schedule`: found a Scenario where a path"):
        overbook.validate(overbook.read_scenario("repair-shop"))
