"""Drawing the pages of stored cells again."""

from collections.abc import Iterator, Sequence
from functools import partial

from harness.progress import logger
from harness.sweep.cell import Cell
from harness.sweep.cluster import Crash, local_workers, open_cluster
from harness.sweep.folder import SweepFolder
from harness.sweep.work import Failure, detail_page
from reports.quantities import counted
from scenarios.files.atomic import write_text
from simulator.progress import with_progress

# Starting a worker takes about as long as drawing this many pages.
_PAGES_A_WORKER = 12


def draw_pages(folder: SweepFolder, cells: Sequence[Cell]) -> None:
    """Write each cell's page, on several cores if that pays."""
    if cells:
        logger.info(f"Drawing the pages of {counted(len(cells), 'cell')}")
    pages = with_progress(_pages(folder, cells), lambda done: f"{done}/{len(cells)} pages drawn")
    for cell, page in pages:
        if isinstance(page, str):
            write_text(folder.page(cell), page)
        else:
            logger.warning(f"{folder.page(cell)} could not be drawn. {page.reason}")


def _pages(
    folder: SweepFolder, cells: Sequence[Cell]
) -> Iterator[tuple[Cell, str | Failure | Crash]]:
    draw = partial(_page, folder)
    workers = min(local_workers(None), len(cells) // _PAGES_A_WORKER)
    if workers < 2:
        yield from zip(cells, map(draw, cells), strict=True)
    else:
        with open_cluster(None, workers) as cluster:
            yield from cluster.run(draw, cells)


def _page(folder: SweepFolder, cell: Cell) -> str | Failure:
    results = folder.read(cell)
    return detail_page(results) if results else Failure(reason="The cell is gone.")
