"""A folder of results, from which the report can be drawn again.

`run.json` lists the schedules that belong together. Each has a sub-folder with one file for each
thing that is known of it.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from platform import python_version
from typing import Annotated, Any

from pydantic import AfterValidator

from harness.methods import GUEST_NAME, MethodName
from harness.outputs import check_output
from harness.sweep.grid_file import is_sweep_folder
from reports.run import MethodResult
from scenarios.calibration import Calibration
from scenarios.discovery import DiscoverySummary
from scenarios.errors import InputError
from scenarios.files.atomic import PathLike, cannot_write
from scenarios.files.documents import read_record, write_record
from scenarios.files.fields import Added, Record
from scenarios.files.schedule_file import read_schedule, write_schedule
from scenarios.schedule import Schedule
from simulator.results.backtest import Backtest
from simulator.results.stress import Stress
from simulator.results.validation import Comparison, Validation
from solvers.methods import METHODS
from solvers.solution import Overlap, SolveSummary

UNNAMED = "schedule"  # in place of a method's name, for a schedule that came from a file
NAMES = (*METHODS, UNNAMED)

_LIBRARIES = ("overbook", "ortools", "numba", "numpy", "scipy", "simpy", "pm4py")


class Overlaps(Record):
    """A schedule's priced overlaps as rows, of which there can be a million."""

    rows: tuple[tuple[int, int, int, int, float], ...]

    @classmethod
    def of(cls, overlaps: Iterable[Overlap]) -> "Overlaps":
        return cls(
            rows=tuple((o.case, o.slot, o.rival_case, o.rival_slot, o.price) for o in overlaps)
        )

    def unpacked(self) -> tuple[Overlap, ...]:
        return tuple(Overlap(*row) for row in self.rows)


# The records among the fields of a `MethodResult`: each one's file, and its type.
_RECORDS: dict[str, tuple[str, type[Record]]] = {
    "summary": ("solve", SolveSummary),
    "calibration": ("calibration", Calibration),
    "validation": ("validation", Validation),
    "under_wait": ("on_time", Validation),
    "stress": ("stress", Stress),
    "backtest": ("backtest", Backtest),
}
_PARTS = ("overlaps", *(part for part, _ in _RECORDS.values()))


def _sub_folder(name: str) -> str:
    """Files in it are replaced, so it must not be any other folder."""
    if name not in NAMES and not GUEST_NAME.fullmatch(name):
        raise ValueError(f"It should be one of {', '.join(map(repr, NAMES))}")
    return name


class Index(Record):
    """What the folder holds. A schedule's digest ties the other results to that very schedule."""

    schedules: dict[Annotated[str, AfterValidator(_sub_folder)], str]
    unsolved: dict[MethodName, str]  # with the reason
    versions: dict[str, str]
    discovery: DiscoverySummary | None = None
    comparison: Comparison | None = None
    guests: Added[tuple[str, ...]] = ()  # the names of users' own methods, which need version 2
    tolerance: Added[int | None] = None  # if a method was given one; version 1 has no such method


class RunFolder:
    """Results are written as they come, so whatever ends the work, the finished ones are kept.

    Whoever writes holds the folder `locked`.
    """

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        self.report = self.path / "report.html"
        self.scenario_file = self.path / "scenario.json"
        self.index_file = self.path / "run.json"
        self.index = Index(schedules={}, unsolved={}, versions={})
        self.results: dict[str, MethodResult] = {}

    def file(self, name: str, part: str) -> Path:
        return self.path / name.replace(":", ".") / f"{part}.json"  # Windows allows no colon

    def check(self, names: Iterable[str], inputs: Sequence[object]) -> None:
        """Refuse a folder in which `begin` and the results for `names` would fail or do harm."""
        check_output(self.index_file, inputs)
        if is_sweep_folder(self.path):
            raise InputError(f"{self.path}: holds a sweep. Choose another folder.")
        for path in self._files([*names, *self._earlier_names()]):
            check_output(path, inputs)

    def begin(
        self, discovery: DiscoverySummary | None = None, tolerance: int | None = None
    ) -> None:
        """Remove an earlier run's results, and nothing else, so that none can mix with the new."""
        earlier = self._earlier_names()
        self._remove(self._files(earlier))
        for name in earlier:
            with suppress(OSError):  # it stays if the user has put files there
                self.file(name, "schedule").parent.rmdir()
        versions = {name: version(name) for name in _LIBRARIES} | {"python": python_version()}
        self.results = {}
        self.index = Index(schedules={}, unsolved={}, versions=versions)
        self.update_index(discovery=discovery, tolerance=tolerance)

    def update_index(self, **changes: Any) -> None:
        index = self.index.model_copy(update=changes)
        guests = tuple(name for name in (*index.schedules, *index.unsolved) if name not in NAMES)
        self.index = index.model_copy(update={"guests": guests})
        write_record(self.index_file, "run", self.index)

    def add_schedule(self, name: str, schedule: Schedule) -> None:
        self._remove(self.file(name, part) for part in _PARTS)
        write_schedule(schedule, self.file(name, "schedule"))
        self.results[name] = MethodResult(name, schedule)
        self.update_index(
            schedules=self.index.schedules | {name: _digest(self.file(name, "schedule"))}
        )

    def add(self, name: str, **records: Any) -> None:
        """Store fields of the `MethodResult`, other than those that are None."""
        for field, record in records.items():
            if record is not None:
                part, _ = _RECORDS[field]
                write_record(self.file(name, part), part, record)
                self.results[name] = replace(self.results[name], **{field: record})

    def add_overlaps(self, name: str, overlaps: tuple[Overlap, ...]) -> None:
        write_record(self.file(name, "overlaps"), "overlaps", Overlaps.of(overlaps))
        self.results[name] = replace(self.results[name], overlaps=overlaps)

    def require_results(self) -> None:
        if not self.index_file.is_file():
            raise InputError(
                f"{self.path}: holds no results (there is no {self.index_file.name}). "
                "Give a folder that was written with `output`."
            )

    def load(self) -> None:
        """Read all that the folder holds."""
        self.index = read_record(self.index_file, "run", Index)
        self.results = {name: self._read(name) for name in self.index.schedules}

    def _read(self, name: str) -> MethodResult:
        path = self.file(name, "schedule")
        schedule = read_schedule(path)
        if _digest(path) != self.index.schedules[name]:
            raise InputError(
                f"{path}: has changed since its results were stored, so they no longer describe "
                "it. Run the job again, or give `overbook validate` another folder with `output`."
            )
        fields: dict[str, Any] = {
            field: read_record(self.file(name, part), part, model)
            for field, (part, model) in _RECORDS.items()
            if self.file(name, part).exists()
        }
        if (overlaps := self.file(name, "overlaps")).exists():
            fields["overlaps"] = read_record(overlaps, "overlaps", Overlaps).unpacked()
        return MethodResult(name, schedule, **fields)

    def _earlier_names(self) -> list[str]:
        if not self.index_file.is_file():
            return []
        try:
            return list(read_record(self.index_file, "run", Index).schedules)
        except InputError as error:
            raise InputError(f"{error} Or remove the file, or choose another folder.") from None

    def _files(self, names: Iterable[str]) -> Iterator[Path]:
        yield self.report
        yield from (self.file(name, part) for name in names for part in ("schedule", *_PARTS))

    @staticmethod
    def _remove(paths: Iterable[Path]) -> None:
        for path in paths:
            try:
                path.unlink(missing_ok=True)
            except OSError as error:
                raise cannot_write(path, error) from None


def _digest(path: Path) -> str:
    """Blind to white space, which version control and editors change."""
    return sha256(path.read_bytes().translate(None, b" \t\r\n")).hexdigest()
