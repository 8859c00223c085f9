"""What a worker does for one cell. It touches no file, and uses one core."""

import threading
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version

from harness.cli.spelling import for_command_line
from harness.options import RequestOptions, options_from
from harness.request import make_request
from harness.solving import solve_request
from harness.sweep.cell import CELL_ERROR_RATE, Cell
from harness.sweep.experiment import Settings
from reports.evaluation.documents import PAGE
from reports.run import MethodResult, RunResults
from reports.run.page import render
from scenarios.compiled import working_time
from scenarios.errors import OverbookError
from scenarios.files.fields import Record
from scenarios.scenario import Scenario
from simulator.options import ValidationOptions
from simulator.results.validation import Validation
from simulator.validation import validate
from solvers.feasibility.overlaps import price_overlaps
from solvers.methods import Method
from solvers.parameters import SolveParameters
from solvers.solution import Solution

# Matplotlib's settings are global, and a user's workers may run several cells in one process.
_drawing = threading.Lock()

_WARM_UP_SECONDS = 0.5
_warm: set[str] = set()


class Origin(Record):
    """What a cell's results came from."""

    settings: Settings
    versions: dict[str, str]


class Failure(Record):
    """Why a cell has no results, or no page."""

    reason: str


@dataclass(frozen=True)
class Task:
    """All that a worker needs."""

    cell: Cell
    settings: Settings
    scenario: Scenario
    method: Method
    solution: Solution | None = None  # if given, only the validation is left to do
    start: Solution | None = None  # by the method that the cell's starts from


@dataclass(frozen=True)
class Results:
    """All that is stored of a cell."""

    solution: Solution
    validation: Validation
    origin: Origin


@dataclass(frozen=True)
class Finished:
    """A cell's results with its page, and how long they took to make."""

    results: Results
    page: str | Failure
    seconds: float


def run_cell(task: Task) -> Finished | Failure:
    """Solve, validate and draw."""
    if task.solution is None:
        _warm_up(task)
    began = working_time()
    policy = task.settings.policy_for(task.cell.method)
    settings = task.settings.for_methods(task.cell.method).model_copy(update={"policy": policy})
    try:
        solution = task.solution or _solve(task)
        options = options_from(
            ValidationOptions, settings, seed=task.cell.seed, workers=1, error_rate=CELL_ERROR_RATE
        )
        validation = validate(solution.schedule, solution.summary.bound, options)
    except OverbookError as error:
        return Failure(reason=str(error))
    versions = {name: version(name) for name in ("overbook", "ortools", "numba", "numpy", "scipy")}
    settings = settings.model_copy(update={"tolerance": validation.tolerance})
    results = Results(solution, validation, Origin(settings=settings, versions=versions))
    return Finished(results, detail_page(results), working_time() - began)


def detail_page(results: Results) -> str | Failure:
    """A cell's own report. Whatever goes wrong in drawing must not cost the results."""
    try:
        return _render(results)
    except Exception as error:
        return Failure(reason=f"{type(error).__name__}: {error}")


def _render(results: Results) -> str:
    schedule, summary = results.solution.schedule, results.solution.summary
    overlaps = () if results.validation.policy == "wait" else price_overlaps(schedule)
    method = MethodResult(summary.method, schedule, results.validation, summary, overlaps)
    back_link = (f"../../{PAGE}", "All cells of the sweep")
    run = RunResults(methods=(method,), best=method.name, versions=results.origin.versions)
    with _drawing:
        return render(run, spell=for_command_line, back_link=back_link)


def _warm_up(task: Task) -> None:
    """Run each method once a process, or its first cell would pay for loading the solver."""
    if task.cell.method in _warm or not task.method.is_ours:
        return
    _warm.add(task.cell.method)
    cell = task.cell.model_copy(update={"cases": 3, "target": 1.5})
    settings = task.settings.model_copy(update={"time_limit": _WARM_UP_SECONDS, "work_limit": None})
    with suppress(OverbookError):
        _solve(Task(cell, settings, task.scenario, task.method))


def _solve(task: Task) -> Solution:
    cell, settings = task.cell, task.settings
    asked = options_from(RequestOptions, settings, cases=cell.cases, target=cell.target)
    parameters = options_from(SolveParameters, settings, workers=1, seed=cell.seed)
    return solve_request(make_request(task.scenario, asked), task.method, parameters, task.start)
