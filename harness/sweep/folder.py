"""A sweep's folder. A cell appears in it whole or not at all, and stays when the grid changes.

sweep.json            the grid of the latest sweep
cells/KEY/            schedule.json, solve.json, validation.json, origin.json, report.html
failures/KEY.json     why a cell failed
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from shutil import rmtree

from harness.locking import locked
from harness.progress import logger
from harness.sweep.cell import Cell, solve_key
from harness.sweep.grid import Grid
from harness.sweep.grid_file import GRID_FILE, is_sweep_folder
from harness.sweep.work import Failure, Finished, Origin, Results
from reports.evaluation.documents import FILES, PAGE
from scenarios.errors import InputError
from scenarios.files.atomic import move_into_place, write_text
from scenarios.files.documents import read_record, write_record
from scenarios.files.schedule_file import read_schedule, write_schedule
from simulator.results.validation import Validation
from solvers.solution import Solution, SolveSummary


@dataclass(frozen=True)
class SweepFolder:
    """Reads and writes one sweep's folder."""

    path: Path

    @contextmanager
    def sweeping(self) -> Iterator[None]:
        """Hold the folder for one sweep, and clear up after any that was killed."""
        self._check()
        with locked(self.path):
            self._check()  # another command may have written meanwhile
            with self.drawing():
                for pattern in (".draft-*", "*/.draft-*", "cells/*/.draft-*"):
                    for draft in list(self.path.glob(pattern)):
                        _remove(draft)
            yield

    @contextmanager
    def drawing(self) -> Iterator[None]:
        """Hold the reports. They can be drawn while a sweep runs, but by one process at a time."""
        with locked(self.path, ".report.lock", "Another process is drawing the report in"):
            yield

    def _check(self) -> None:
        if is_sweep_folder(self.path):
            self.read_grid()  # a folder of a newer version is not ours to change
        elif (others := self.report_files()) and not (self.path / "cells").is_dir():
            raise InputError(
                f"{min(others)}: is not from a sweep, and would be lost. Choose another folder."
            )

    def read_grid(self) -> Grid:
        try:
            return read_record(self.path / GRID_FILE, "sweep", Grid)
        except InputError as error:
            raise InputError(f"{error} Or remove the file and sweep again.") from None

    def write_grid(self, grid: Grid) -> None:
        write_record(self.path / GRID_FILE, "sweep", grid)

    def report_files(self) -> set[Path]:
        """The files here that drawing the report replaces."""
        return {path for pattern in FILES for path in self.path.glob(pattern)}

    def page(self, cell: Cell) -> Path:
        return self._place(cell) / PAGE

    def read(self, cell: Cell) -> Results | None:
        """A cell's results, unless they are missing or damaged."""
        place = self._place(cell)
        if not place.exists():
            return None
        try:
            return Results(
                _read_solution(place),
                read_record(place / "validation.json", "validation", Validation),
                read_record(place / "origin.json", "origin", Origin),
            )
        except InputError as error:
            logger.warning(f"A damaged cell counts as not done. {error}")
            return None

    def solution(self, cell: Cell) -> Solution | None:
        """A schedule for `cell` that was stored with another validation."""
        if place := self._solved.get(solve_key(cell.key)):
            with suppress(InputError):
                return _read_solution(place)
        return None

    def write(self, cell: Cell, finished: Finished) -> None:
        results, place = finished.results, self._place(cell)
        draft = place.with_name(".draft-cell")
        try:
            write_schedule(results.solution.schedule, draft / "schedule.json")
            write_record(draft / "solve.json", "solve", results.solution.summary)
            write_record(draft / "validation.json", "validation", results.validation)
            write_record(draft / "origin.json", "origin", results.origin)
            if isinstance(finished.page, str):
                write_text(draft / PAGE, finished.page)
            _remove(place)  # only a damaged cell is ever written again
            move_into_place(draft, place)
        except (InputError, OSError) as error:
            raise self._unwritable(error) from None
        finally:
            _remove(draft)
        _remove(self._failure(cell))

    def read_failure(self, cell: Cell) -> Failure | None:
        with suppress(InputError):
            return read_record(self._failure(cell), "failure", Failure)
        return None

    def write_failure(self, cell: Cell, failure: Failure) -> None:
        write_record(self._failure(cell), "failure", failure)

    @cached_property
    def _solved(self) -> dict[str, Path]:
        return {solve_key(place.name): place for place in sorted(self.path.glob("cells/*"))}

    def _place(self, cell: Cell) -> Path:
        return self.path / "cells" / cell.key

    def _failure(self, cell: Cell) -> Path:
        return self.path / "failures" / f"{cell.key}.json"

    def _unwritable(self, error: Exception) -> InputError:
        cause = getattr(error.__cause__ or error, "strerror", None) or error
        return InputError(
            f"{self.path}: cannot be written ({cause}). Make room or choose a folder that you "
            "may write to, then run the same command: cells already stored are kept."
        )


def _read_solution(place: Path) -> Solution:
    summary = read_record(place / "solve.json", "solve", SolveSummary)
    return Solution(read_schedule(place / "schedule.json"), summary)


def _remove(path: Path) -> None:
    if path.is_dir():
        rmtree(path, ignore_errors=True)
    else:
        with suppress(OSError):
            path.unlink()
