"""Putting one result into a folder of results, with its schedule and a report."""

from pathlib import Path

from harness.job.reporting import draw_report
from harness.job.store import Name, Overlaps, Store
from harness.judging import bound_for, usual_runs
from harness.outputs import check_output, is_same_file
from scenarios.errors import InputError
from scenarios.files.atomic import PathLike
from scenarios.files.fields import Record
from scenarios.schedule import Schedule
from simulator.options import SimulationOptions, ValidationOptions
from simulator.validation import validate
from solvers.feasibility.overlaps import price_overlaps


class FolderKeeper:
    """Checks a folder when it is made, so that it can be refused before the work.

    A folder that holds this very schedule already, such as that of `run`, gains the result.
    """

    def __init__(self, folder: PathLike, schedule: Schedule, inputs: list[object]) -> None:
        self._store, self._schedule = Store(folder), schedule
        self._source = inputs[0]  # where the schedule came from
        check_output(self._store.report, inputs)
        if self._store.index_file.is_file():
            self._store.load()
        self._name = self._find(self._store)
        if self._name is None:
            self._store.check(["schedule"], inputs)

    def _find(self, store: Store) -> Name | None:
        same = [name for name, found in store.findings.items() if found.schedule == self._schedule]
        if not same and any(found.solve for found in store.findings.values()):
            raise InputError(
                f"{store.folder}: holds a run with other schedules, which would be lost. "
                "Choose another folder."
            )
        # Two methods may have found the same schedule.
        named = [name for name in same if is_same_file(store.file(name, "schedule"), self._source)]
        return next(iter(named or same), None)

    def keep(self, part: str, record: Record, options: SimulationOptions) -> Path:
        """Store `record`, and give the path of the report."""
        store, schedule, name = self._store, self._schedule, self._name or "schedule"
        if self._name is None:
            store.begin()
            store.add_schedule(name, schedule)
        store.add(name, **{part: record})
        if store.findings[name].validation is None:  # no report is made without one
            checking = ValidationOptions(**vars(usual_runs(options)))
            bound = bound_for(self._source, schedule, workers=options.workers)
            store.add(name, validation=validate(schedule, bound, checking))
        if store.findings[name].overlaps is None:
            store.add(name, overlaps=Overlaps.of(price_overlaps(schedule)))
        draw_report(store)
        return store.report
