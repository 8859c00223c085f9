"""From stored cells to the evaluation report."""

from collections.abc import Mapping

from harness.cli.spelling import for_command_line
from harness.progress import logger
from harness.sweep.cell import CELL_ERROR_RATE, SWEEP_ERROR_RATE, Cell
from harness.sweep.folder import SweepFolder
from harness.sweep.grid import Grid
from harness.sweep.work import Results
from reports.evaluation.cells import CellResult, Evaluation, Outcome
from reports.evaluation.documents import documents
from scenarios.files.atomic import replacing
from scenarios.schedule import TARGET_TOLERANCE
from solvers.solution import SolveSummary

# Alone on a core, a search gets over 0.95 of the time; with one rival, it gets half.
_LEAST_PROCESSOR_SHARE = 0.7


class DoneCells:
    """The few figures of each finished cell that the report needs. Schedules are not kept."""

    def __init__(self) -> None:
        self.outcomes: dict[Cell, Outcome] = {}
        self.versions: dict[str, set[str]] = {}

    def add(self, cell: Cell, results: Results) -> None:
        self.outcomes[cell] = _outcome(results)
        for name, version in results.origin.versions.items():
            self.versions.setdefault(name, set()).add(version)


def publish(folder: SweepFolder, grid: Grid, done: DoneCells) -> Evaluation:
    """Write the tables, the figures and the page."""
    logger.info("Drawing the report")
    evaluation = Evaluation(
        name=grid.name,
        cells=tuple(cell_result(folder, cell, done.outcomes.get(cell)) for cell in grid.cells),
        time_limit=grid.settings.limit,
        counts_work=grid.settings.work_limit is not None,
        policy=" or ".join(sorted({grid.settings.policy_for(cell.method) for cell in grid.cells})),
        confidence=grid.settings.confidence,
        error_rate=SWEEP_ERROR_RATE,
        settings=_settings(grid, done.versions),
        figure_width=grid.figure_width or Evaluation.figure_width,
    )
    stale = folder.report_files()
    for name, content in documents(evaluation):
        with replacing(folder.path / name) as draft:
            draft.write_bytes(content)
        stale.discard(folder.path / name)
    for path in stale:
        path.unlink(missing_ok=True)
    return evaluation


def _settings(grid: Grid, versions: Mapping[str, set[str]]) -> tuple[tuple[str, str], ...]:
    given = grid.settings.model_dump(exclude_none=True)
    if grid.settings.work_limit:
        del given["time_limit"]
    return (
        *((name, str(value)) for name, value in given.items()),
        ("error rate of one cell's verdict", f"{CELL_ERROR_RATE:g}"),
        *((name, ", ".join(sorted(seen))) for name, seen in versions.items()),
    )


def cell_result(folder: SweepFolder, cell: Cell, outcome: Outcome | None) -> CellResult:
    """A cell as the report sees it."""
    failure = None if outcome else folder.read_failure(cell)
    page = folder.page(cell)
    return CellResult(
        **cell.model_dump(exclude={"key", "code"}),
        outcome=outcome,
        error=for_command_line(failure.reason) if failure else None,
        detail=page.relative_to(folder.path).as_posix() if outcome and page.exists() else None,
    )


def _outcome(results: Results) -> Outcome:
    summary, validation = results.solution.summary, results.validation
    chances, probability = summary.case_feasibility, summary.probability
    floors = [case.min_feasibility or 0.0 for case in results.solution.schedule.cases]
    meets_floors = all(a >= b - TARGET_TOLERANCE for a, b in zip(chances, floors, strict=True))
    if validation.policy == "wait":
        chances = tuple(case.mean for case in validation.cases)
        is_certified = summary.expected_on_time is not None  # else its figures are for fixed times
        unsure = ("missed",) if is_certified else ("missed", "undecided")
        meets_floors = validation.floors_verdict not in unsure
        if probability is not None and not is_certified:
            probability = validation.at_least.low if validation.at_least else None
    return Outcome(
        plan=summary.plan,
        makespan=summary.makespan,
        makespan_bound=summary.makespan_bound,
        gap=summary.gap,
        optimal=summary.optimal,
        expected_feasible=summary.expected_feasible,
        expected_feasible_upper=summary.expected_feasible_upper,
        worst_case_feasibility=min(chances),
        sacrificed_cases=len(summary.sacrificed),
        slots=summary.slots,
        superfluous=summary.superfluous,
        planning_seconds=summary.planning_seconds,
        seconds=summary.seconds,
        runs=validation.runs,
        simulated_mean=validation.simulated.mean,
        simulated_low=validation.simulated.low,
        simulated_high=validation.simulated.high,
        verdict=validation.verdict,
        target_verdict=validation.target_verdict,
        tolerance=validation.tolerance,
        finish=validation.finish,
        expected_on_time=validation.expected_on_time,
        probability=probability,
        probability_asked=summary.probability_asked,
        meets_floors=meets_floors,
        cpu_seconds=summary.cpu_seconds,
        starved=_is_starved(summary),
        history=summary.history,
    )


def _is_starved(summary: SolveSummary) -> bool:
    """Whether the clock ended a search that had waited for the processor much of the time."""
    is_timed = summary.work_limit is None and not summary.optimal
    if summary.cpu_seconds is None or not is_timed or summary.seconds < summary.time_limit / 2:
        return False
    return summary.cpu_seconds < _LEAST_PROCESSOR_SHARE * min(summary.seconds, summary.time_limit)
