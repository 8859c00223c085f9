"""Drawing the report on a folder of results."""

from dataclasses import replace

from harness.cli.spelling import for_command_line
from harness.job.folder import NAMES, RunFolder
from harness.progress import logger
from harness.ranking import best_method, recommended_method
from harness.results.run import Run
from reports.figures.deferred import Charts
from reports.run.page import render
from scenarios.files.atomic import write_text


def draw_report(folder: RunFolder, charts: Charts | None = None) -> Run:
    """Write the page on the schedules that have been validated, if there are any."""
    run = stored_run(folder)
    for name in (result.name for result in run.methods if result.validation is None):
        logger.warning(
            f"{name} is left out of the report until it is validated: "
            f"`validate({str(folder.file(name, 'schedule'))!r}, output={str(folder.path)!r})`"
        )
    run = replace(run, best=best_method(run.methods), recommended=recommended_method(run.methods))
    if run.recommended is None:
        return run
    logger.info("Drawing the report")
    write_text(folder.report, render(run, spell=for_command_line, charts=charts))
    return replace(run, report=folder.report)


def stored_run(folder: RunFolder, interrupted: bool = False) -> Run:
    """The folder's results as one value, with no report as yet."""
    names = (*NAMES, *folder.index.guests)
    return Run(
        methods=tuple(folder.results[name] for name in names if name in folder.results),
        discovery=folder.index.discovery,
        comparison=folder.index.comparison,
        unsolved=folder.index.unsolved,
        versions=folder.index.versions,
        folder=folder.path,
        interrupted=interrupted,
    )
