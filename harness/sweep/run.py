"""Running a sweep, and drawing its report again."""

from importlib.metadata import version
from pathlib import Path

from harness.progress import logger
from harness.sweep.cell import Cell
from harness.sweep.cluster import Cluster, local_workers, open_cluster
from harness.sweep.grid import Grid, Study, read_study
from harness.sweep.pages import draw_pages
from harness.sweep.progress import Progress
from harness.sweep.publish import Ledger, cell_result, publish
from harness.sweep.result import Sweep
from harness.sweep.store import Store
from harness.sweep.work import Failure, Finished, Task, run_cell
from reports.evaluation.cells import CellResult
from reports.evaluation.documents import PAGE
from scenarios.files.atomic import PathLike


def sweep(
    experiment: PathLike,
    output: PathLike,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    time_limit: float | None = None,
    runs: int | None = None,
    seed: int | None = None,
) -> Sweep:
    """Solve and validate each cell of an experiment that the folder `output` does not hold yet.

    `experiment` is a TOML file, or "paper". Cells run on the Dask cluster at `scheduler`, or else
    here, `workers` at a time. `time_limit`, `runs` and `seed` replace the experiment's. After
    Ctrl-C the finished cells are reported, and the result is marked `interrupted`.
    """
    study = read_study(experiment, time_limit=time_limit, runs=runs, seeds=seed)
    if scheduler is not None and workers is not None:
        logger.warning("`workers` is ignored with a `scheduler`: the cluster has its own.")
    at_once = local_workers(None if scheduler else workers)
    grid, store = study.grid, Store(Path(output))
    with store.sweeping():
        ledger = _take_stock(store, grid)
        _warn_of_other_versions(ledger)
        reused, interrupted = len(ledger.outcomes), False
        missing = [cell for cell in grid.cells if cell not in ledger.outcomes]
        if missing:
            logger.info(f"{reused}/{len(grid.cells)} cells done. Connecting to Dask")
            with open_cluster(scheduler, min(at_once, len(missing))) as cluster:
                store.write_grid(grid)
                try:
                    _run_cells(cluster, store, study, missing, ledger)
                except KeyboardInterrupt:
                    interrupted = True
        else:
            store.write_grid(grid)
        with store.drawing():
            draw_pages(store, [cell for cell in ledger.outcomes if not store.page(cell).exists()])
            evaluation = publish(store, grid, ledger)
    return Sweep(evaluation, store.folder / PAGE, len(ledger.outcomes) - reused, interrupted)


def redraw(folder: PathLike) -> Sweep:
    """Draw every page, table and figure of a sweep again, from the cells it has stored so far."""
    store = Store(Path(folder))
    with store.drawing():
        grid = store.read_grid()
        ledger = _take_stock(store, grid)
        draw_pages(store, list(ledger.outcomes))
        return Sweep(publish(store, grid, ledger), store.folder / PAGE)


def _take_stock(store: Store, grid: Grid) -> Ledger:
    ledger = Ledger()
    for cell in grid.cells:
        if results := store.read(cell):
            ledger.add(cell, results)
    return ledger


def _warn_of_other_versions(ledger: Ledger) -> None:
    if others := ledger.versions.get("overbook", set()) - {version("overbook")}:
        logger.warning(
            f"Reusing cells that Overbook {' and '.join(sorted(others))} solved. "
            "To have this version solve them, sweep into a new folder."
        )


def _warn_of_trouble(result: CellResult) -> None:
    if result.refuted:
        logger.warning(f"The simulation refuted the bound of {result}.")
    elif result.error:
        logger.warning(f"Failed: {result}: {result.error}")


def _run_cells(
    cluster: Cluster, store: Store, study: Study, missing: list[Cell], ledger: Ledger
) -> None:
    progress = Progress(missing, len(study.grid.cells), study.grid.settings.time_limit)
    logger.info(progress.line(cluster.threads()))
    # Integrated cells go last, to start from the decomposed schedules as in `overbook run`.
    for last in (False, True):
        cells = [cell for cell in missing if (cell.method == "integrated") == last]
        for task, answer in cluster.run(run_cell, _tasks(store, study, cells, ledger)):
            cell = task.cell
            if isinstance(answer, Finished):
                store.write(cell, answer)
                ledger.add(cell, answer.results)
                progress.finished(cell, answer.seconds)
            else:
                store.write_failure(cell, Failure(reason=answer.reason))
                progress.finished(cell, None)
            _warn_of_trouble(cell_result(store, cell, ledger.outcomes.get(cell)))
            logger.info(progress.line(cluster.threads()))


def _tasks(store: Store, study: Study, cells: list[Cell], ledger: Ledger) -> list[Task]:
    decomposed = {cell.setting: cell for cell in ledger.outcomes if cell.method == "decomposed"}

    def task(cell: Cell) -> Task:
        rival = decomposed.get(cell.setting) if cell.method == "integrated" else None
        start = store.read(rival) if rival else None
        return Task(
            cell,
            study.grid.settings,
            study.scenarios[cell.scenario],
            solution=store.solution(cell),
            start=start.solution if start else None,
        )

    return list(map(task, cells))
