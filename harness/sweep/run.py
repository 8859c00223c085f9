"""Running a sweep, and drawing its report again."""

from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from harness.arguments import checked
from harness.methods import depth
from harness.progress import logger
from harness.sweep.cell import Cell
from harness.sweep.cluster import Cluster, local_workers, open_cluster
from harness.sweep.folder import SweepFolder
from harness.sweep.grid import Grid, Study, read_study
from harness.sweep.pages import draw_pages
from harness.sweep.progress import Progress
from harness.sweep.publish import DoneCells, cell_result, publish
from harness.sweep.result import Sweep, check_width
from harness.sweep.work import Failure, Finished, Task, run_cell
from harness.unused import warn_unused
from reports.evaluation.cells import CellResult
from reports.evaluation.documents import PAGE
from scenarios.files.atomic import PathLike


@checked
def sweep(
    experiment: PathLike | Mapping[str, Any],
    output: PathLike,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    staff: PathLike | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    runs: int | None = None,
    seed: int | None = None,
    figure_width: float | None = None,
) -> Sweep:
    """Solve and validate each cell of an experiment that the folder `output` does not hold yet.

    `experiment` is a TOML file, a dictionary with its keys, "paper" or "generated". Cells run on
    the Dask cluster at `scheduler`, or else here, `workers` at a time. Either limit, `runs` and
    `seed` replace the experiment's. Figures are `figure_width` inches wide. After Ctrl-C the
    finished cells are reported, and the result is marked `interrupted`.
    """
    check_width("figure_width", figure_width)
    study = read_study(
        experiment, staff, time_limit=time_limit, work_limit=work_limit, runs=runs, seeds=seed
    )
    if scheduler is not None and workers is not None:
        warn_unused(["workers"], "the cluster at `scheduler` has its own")
    at_once = local_workers(None if scheduler else workers)
    grid = study.grid.model_copy(update={"figure_width": figure_width})
    folder = SweepFolder(Path(output))
    with folder.sweeping():
        done = _read_done_cells(folder, grid)
        _warn_of_other_versions(done)
        reused, interrupted = len(done.outcomes), False
        missing = [cell for cell in grid.cells if cell not in done.outcomes]
        if missing:
            logger.info(f"{reused}/{len(grid.cells)} cells done. Connecting to Dask")
            with open_cluster(scheduler, min(at_once, len(missing))) as cluster:
                folder.write_grid(grid)
                try:
                    _run_cells(cluster, folder, study, missing, done)
                except KeyboardInterrupt:
                    interrupted = True
        else:
            folder.write_grid(grid)
        with folder.drawing():
            draw_pages(folder, [cell for cell in done.outcomes if not folder.page(cell).exists()])
            evaluation = publish(folder, grid, done)
    return Sweep(evaluation, folder.path / PAGE, len(done.outcomes) - reused, interrupted)


def redraw(path: PathLike, figure_width: float | None = None) -> Sweep:
    """Draw every page, table and figure of a sweep again, from the cells it has stored so far."""
    check_width("figure_width", figure_width)
    folder = SweepFolder(Path(path))
    with folder.drawing():
        grid = folder.read_grid()
        grid = grid.model_copy(update={"figure_width": figure_width or grid.figure_width})
        done = _read_done_cells(folder, grid)
        draw_pages(folder, list(done.outcomes))
        return Sweep(publish(folder, grid, done), folder.path / PAGE)


def _read_done_cells(folder: SweepFolder, grid: Grid) -> DoneCells:
    done = DoneCells()
    for cell in grid.cells:
        if results := folder.read(cell):
            done.add(cell, results)
    return done


def _warn_of_other_versions(done: DoneCells) -> None:
    if others := done.versions.get("overbook", set()) - {version("overbook")}:
        logger.warning(
            f"Reusing cells that Overbook {' and '.join(sorted(others))} solved. "
            "To have this version solve them, sweep into a new folder."
        )


def _warn_of_trouble(result: CellResult) -> None:
    if result.refuted:
        logger.warning(f"The simulation refuted the promise of {result}.")
    elif result.error:
        logger.warning(f"Failed: {result}: {result.error}")


def _run_cells(
    cluster: Cluster, folder: SweepFolder, study: Study, missing: list[Cell], done: DoneCells
) -> None:
    progress = Progress(missing, len(study.grid.cells), study.grid.settings.limit)
    logger.info(progress.line(cluster.threads()))
    # A cell waits for the one whose schedule it starts from, as in `overbook run`.
    for level in sorted({depth(cell.method) for cell in missing}):
        cells = [cell for cell in missing if depth(cell.method) == level]
        for task, answer in cluster.run(run_cell, _tasks(folder, study, cells, done)):
            cell = task.cell
            if isinstance(answer, Finished):
                folder.write(cell, answer)
                done.add(cell, answer.results)
                progress.finished(cell, answer.seconds)
            else:
                folder.write_failure(cell, Failure(reason=answer.reason))
                progress.finished(cell, None)
            _warn_of_trouble(cell_result(folder, cell, done.outcomes.get(cell)))
            logger.info(progress.line(cluster.threads()))


def _tasks(folder: SweepFolder, study: Study, cells: list[Cell], done: DoneCells) -> list[Task]:
    solved = {(cell.setting, cell.method): cell for cell in done.outcomes}

    def task(cell: Cell) -> Task:
        method = study.methods[cell.method].starts_from
        earlier = solved.get((cell.setting, method)) if method else None
        start = folder.read(earlier) if earlier else None
        return Task(
            cell,
            study.grid.settings,
            study.scenarios[cell.scenario],
            study.methods[cell.method],
            solution=folder.solution(cell),
            start=start.solution if start else None,
        )

    return list(map(task, cells))
