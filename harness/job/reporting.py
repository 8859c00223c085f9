"""Drawing the report on a folder of results."""

from harness.cli.spelling import for_command_line
from harness.job.store import Findings, Name, Store
from harness.progress import logger
from harness.results.backtest import Backtest
from harness.results.run import Run
from harness.results.solution import Solution
from harness.results.stress import Stress
from harness.results.validation import Validation
from harness.solving import METHODS
from reports.run import MethodResult, RunReport, render
from scenarios.files.atomic import write_text


def draw_report(store: Store) -> Run:
    """Write the page on the schedules that have been validated, if there are any."""
    methods = []
    for name, found in _in_order(store):
        if found.validation is None:
            logger.warning(
                f"{name} is left out of the report until it is validated: "
                f"`validate({str(store.file(name, 'schedule'))!r}, output={str(store.folder)!r})`"
            )
            continue
        methods.append(
            MethodResult(
                name=name,
                schedule=found.schedule,
                validation=found.validation,
                summary=found.solve,
                overlaps=found.overlaps.unpacked() if found.overlaps else (),
                stress=found.stress,
                backtest=found.backtest,
                calibration=found.calibration,
            )
        )
    if not methods:
        return gather(store)
    logger.info("Drawing the report")
    index = store.index
    report = RunReport(
        methods=tuple(methods),
        discovery=index.discovery,
        comparison=index.comparison,
        unsolved=tuple(index.unsolved.items()),
        versions=index.versions,
        spell=for_command_line,
    )
    write_text(store.report, render(report))
    return gather(store, best=report.best.name)


def gather(store: Store, best: str | None = None, interrupted: bool = False) -> Run:
    """The folder's results as one value. There is a `best` method once there is a report."""
    solutions, validations, stresses, backtests = {}, {}, {}, {}
    for name, found in _in_order(store):
        schedule = found.schedule
        if found.solve:
            solutions[str(name)] = Solution(
                **dict(found.solve), schedule=schedule, calibration=found.calibration
            )
        if found.validation:
            validations[str(name)] = Validation(**dict(found.validation), schedule=schedule)
        if found.stress:
            stresses[str(name)] = Stress(**dict(found.stress), schedule=schedule)
        if found.backtest:
            backtests[str(name)] = Backtest(**dict(found.backtest), schedule=schedule)
    return Run(
        folder=store.folder,
        report=store.report if best else None,
        best=best,
        solutions=solutions,
        validations=validations,
        stresses=stresses,
        backtests=backtests,
        unsolved={str(name): reason for name, reason in store.index.unsolved.items()},
        discovery=store.index.discovery,
        comparison=store.index.comparison,
        interrupted=interrupted,
    )


def _in_order(store: Store) -> list[tuple[Name, Findings]]:
    names: list[Name] = [*METHODS, "schedule"]
    return [(name, store.findings[name]) for name in names if name in store.findings]
