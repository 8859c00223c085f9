"""Putting one result into a folder of results, with its schedule and a report."""

from pathlib import Path

from harness.bounds import bound_for
from harness.job.folder import UNNAMED, RunFolder
from harness.job.reporting import draw_report
from harness.locking import locked
from harness.options import options_from
from harness.outputs import check_output, is_same_file
from scenarios.errors import InputError
from scenarios.files.atomic import PathLike
from scenarios.files.fields import Record
from scenarios.schedule import Schedule
from simulator.options import SimulationOptions, ValidationOptions
from simulator.validation import validate
from solvers.feasibility.overlaps import price_overlaps


class FolderSaver:
    """Checks a folder when it is made, so that it can be refused before the work.

    A folder that holds this very schedule already, such as that of `run`, gains the result.
    """

    def __init__(self, path: PathLike, schedule: Schedule, inputs: list[object]) -> None:
        self._path, self._schedule, self._inputs = Path(path), schedule, inputs
        self._source = inputs[0]  # where the schedule came from
        folder = RunFolder(path)
        check_output(folder.report, inputs)
        if folder.index_file.is_file():
            with locked(self._path):
                self._open()
        else:
            folder.check([UNNAMED], inputs)

    def save(self, part: str, record: Record, options: SimulationOptions) -> Path:
        """Store `record`, and give the path of the report."""
        with locked(self._path):
            folder, name = self._open()  # anew, since another command may have written meanwhile
            if name is None:
                folder.begin()
                folder.add_schedule(name := UNNAMED, self._schedule)
            earlier = folder.results[name]
            folder.add(name, **{part: record})
            if folder.results[name].as_booked and not earlier.as_booked:
                folder.add(name, under_wait=earlier.validation)  # it answers another question
            if folder.results[name].validation is None:  # no report is made without one
                checking = options_from(ValidationOptions, options, runs=None)
                bound = bound_for(self._source, self._schedule, options)
                folder.add(name, validation=validate(self._schedule, bound, checking))
            if folder.results[name].as_booked and not folder.file(name, "overlaps").exists():
                folder.add_overlaps(name, price_overlaps(self._schedule))
            draw_report(folder)
        return folder.report

    def _open(self) -> tuple[RunFolder, str | None]:
        """The folder as it is now, and the name that the schedule has in it, if any."""
        folder = RunFolder(self._path)
        if folder.index_file.is_file():
            folder.load()
        same = [name for name, found in folder.results.items() if found.schedule == self._schedule]
        if not same:
            if any(found.summary for found in folder.results.values()):
                raise InputError(
                    f"{folder.path}: holds a run with other schedules, which would be lost. "
                    "Choose another folder."
                )
            folder.check([UNNAMED], self._inputs)
        # Two methods may have found the same schedule.
        named = [name for name in same if is_same_file(folder.file(name, "schedule"), self._source)]
        return folder, next(iter(named or same), None)
