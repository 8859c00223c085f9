"""Where `validate`, `stress` and `backtest` put their result if given `-o`."""

from pathlib import Path
from typing import Literal

from harness.job.reporting import draw_report
from harness.job.store import Name, Overlaps, Store
from harness.judging import bound_for, usual_runs
from harness.outputs import check_output, is_same_file
from scenarios.errors import InputError
from scenarios.files.atomic import PathLike
from scenarios.files.documents import write_record
from scenarios.files.fields import Record
from scenarios.schedule import Schedule
from simulator.options import SimulationOptions, ValidationOptions
from simulator.validation import validate
from solvers.overlaps import price_overlaps

Part = Literal["validation", "stress", "backtest"]


class Keeper:
    """A .json file for a result alone, or a folder for it with its schedule and its report.

    A folder that holds this very schedule already, such as that of `run`, gains the result.
    Making a keeper checks the place, so that it can be refused before the work.
    """

    def __init__(self, output: PathLike, schedule: Schedule, inputs: list[object]) -> None:
        self._output, self._schedule = Path(output), schedule
        self._source = inputs[0]  # where the schedule came from
        self._store = None if self._output.suffix.lower() == ".json" else Store(output)
        self._name: Name | None = None
        if self._store is None:
            check_output(output, inputs)
            return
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

    def keep(self, part: Part, record: Record, options: SimulationOptions) -> Path:
        """Store `record`, and give the file for the user to open."""
        store, schedule, name = self._store, self._schedule, self._name or "schedule"
        if store is None:
            write_record(self._output, part, record)
            return self._output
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
