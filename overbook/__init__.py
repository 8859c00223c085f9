"""Overbook: book time for cases whose path is not yet known, and test the promise.

    scenario = overbook.discover("log.csv").scenario
    solution = overbook.solve(scenario, cases=50, target=40)
    overbook.validate(solution)

Each command is a function here, and each flag a keyword of the same name.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from overbook._imports import protect as _protect

_protect()

# A name's module loads when the name is first used, so the command line starts at once.
_HOMES = {
    "backtest": "harness.commands.backtest",
    "discover": "harness.commands.discover",
    "export": "harness.commands.export",
    "replan": "harness.commands.replan",
    "report": "harness.commands.report",
    "run": "harness.commands.run",
    "show": "harness.commands.show",
    "solve": "harness.commands.solve",
    "stress": "harness.commands.stress",
    "sweep": "harness.commands.sweep",
    "validate": "harness.commands.validate",
    "read_scenario": "scenarios.files.scenario_file",
    "read_schedule": "scenarios.files.schedule_file",
    "Scenario": "scenarios.scenario",
    "Schedule": "scenarios.schedule",
    "Backtest": "harness.results.backtest",
    "Description": "harness.results.description",
    "Discovery": "harness.results.discovery",
    "Export": "harness.results.export",
    "Replan": "harness.results.replan",
    "Run": "harness.results.run",
    "Solution": "harness.results.solution",
    "Stress": "harness.results.stress",
    "Sweep": "harness.sweep.result",
    "Validation": "harness.results.validation",
    "generate": "harness.commands.generate",
    "Generation": "harness.results.generation",
    "Problem": "harness.guests.problem",
    "CasePlan": "harness.guests.problem",
    "PlannedSlot": "harness.guests.problem",
    "Slot": "scenarios.schedule",
    "sequence": "scenarios.building",
    "parallel": "scenarios.building",
    "choice": "scenarios.building",
    "loop": "scenarios.building",
    "InputError": "scenarios.errors",
    "NoScheduleFoundError": "scenarios.errors",
    "OverbookError": "scenarios.errors",
    "UnreachableError": "scenarios.errors",
}

__version__: str

if _TYPE_CHECKING:
    from harness.commands.backtest import backtest as backtest
    from harness.commands.discover import discover as discover
    from harness.commands.export import export as export
    from harness.commands.generate import generate as generate
    from harness.commands.replan import replan as replan
    from harness.commands.report import report as report
    from harness.commands.run import run as run
    from harness.commands.show import show as show
    from harness.commands.solve import solve as solve
    from harness.commands.stress import stress as stress
    from harness.commands.sweep import sweep as sweep
    from harness.commands.validate import validate as validate
    from harness.guests.problem import CasePlan as CasePlan
    from harness.guests.problem import PlannedSlot as PlannedSlot
    from harness.guests.problem import Problem as Problem
    from harness.results.backtest import Backtest as Backtest
    from harness.results.description import Description as Description
    from harness.results.discovery import Discovery as Discovery
    from harness.results.export import Export as Export
    from harness.results.generation import Generation as Generation
    from harness.results.replan import Replan as Replan
    from harness.results.run import Run as Run
    from harness.results.solution import Solution as Solution
    from harness.results.stress import Stress as Stress
    from harness.results.validation import Validation as Validation
    from harness.sweep.result import Sweep as Sweep
    from scenarios.building import choice as choice
    from scenarios.building import loop as loop
    from scenarios.building import parallel as parallel
    from scenarios.building import sequence as sequence
    from scenarios.errors import InputError as InputError
    from scenarios.errors import NoScheduleFoundError as NoScheduleFoundError
    from scenarios.errors import OverbookError as OverbookError
    from scenarios.errors import UnreachableError as UnreachableError
    from scenarios.files.scenario_file import read_scenario as read_scenario
    from scenarios.files.schedule_file import read_schedule as read_schedule
    from scenarios.scenario import Scenario as Scenario
    from scenarios.schedule import Schedule as Schedule
    from scenarios.schedule import Slot as Slot
else:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return _import_module("importlib.metadata").version("overbook")
        if name not in _HOMES:
            raise AttributeError(f"module 'overbook' has no attribute {name!r}")
        return getattr(_import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return __all__
