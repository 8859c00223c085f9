"""A folder of results, from which the report can be drawn again.

`run.json` lists the schedules that belong together. Each has a sub-folder with one file for each
thing that is known of it.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from platform import python_version
from typing import Any, Literal

from harness.outputs import check_output
from harness.sweep.store import is_sweep_folder
from scenarios.calibration import Calibration
from scenarios.discovery import DiscoverySummary
from scenarios.errors import InputError
from scenarios.files.atomic import PathLike, cannot_write
from scenarios.files.documents import read_record, write_record
from scenarios.files.fields import Record
from scenarios.files.schedule_file import read_schedule, write_schedule
from scenarios.schedule import Schedule
from simulator.results.backtest import Backtest
from simulator.results.stress import Stress
from simulator.results.validation import Comparison, Validation
from solvers.feasibility.overlaps import Overlap
from solvers.problem import Method
from solvers.solution import SolveSummary

Name = Method | Literal["schedule"]  # the last is for one that came from a file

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


@dataclass(frozen=True)
class Findings:
    """A schedule and what is known of it so far. Each part is stored under its field's name."""

    schedule: Schedule
    solve: SolveSummary | None = None
    calibration: Calibration | None = None
    validation: Validation | None = None
    overlaps: Overlaps | None = None
    stress: Stress | None = None
    backtest: Backtest | None = None


_PARTS: dict[str, type[Record]] = {
    "solve": SolveSummary,
    "calibration": Calibration,
    "validation": Validation,
    "overlaps": Overlaps,
    "stress": Stress,
    "backtest": Backtest,
}


class Index(Record):
    """What the folder holds. A schedule's digest ties the other results to that very schedule."""

    schedules: dict[Name, str]
    unsolved: dict[Method, str]  # with the reason
    versions: dict[str, str]
    discovery: DiscoverySummary | None = None
    comparison: Comparison | None = None


class Store:
    """Results are written as they come, so whatever ends the work, the finished ones are kept."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)
        self.report = self.folder / "report.html"
        self.scenario_file = self.folder / "scenario.json"
        self.index_file = self.folder / "run.json"
        self.index = Index(schedules={}, unsolved={}, versions={})
        self.findings: dict[Name, Findings] = {}

    def file(self, name: Name, part: str) -> Path:
        return self.folder / name / f"{part}.json"

    def check(self, names: Iterable[Name], inputs: Sequence[object]) -> None:
        """Refuse a folder in which `begin` and the results for `names` would fail or do harm."""
        check_output(self.index_file, inputs)
        if is_sweep_folder(self.folder):
            raise InputError(f"{self.folder}: holds a sweep. Choose another folder.")
        for path in self._files([*names, *self._earlier_names()]):
            check_output(path, inputs)

    def begin(self, discovery: DiscoverySummary | None = None) -> None:
        """Remove an earlier run's results, and nothing else, so that none can mix with the new."""
        earlier = self._earlier_names()
        self._remove(self._files(earlier))
        for name in earlier:
            with suppress(OSError):  # it stays if the user has put files there
                (self.folder / name).rmdir()
        versions = {name: version(name) for name in _LIBRARIES} | {"python": python_version()}
        self.findings = {}
        self.note(
            schedules={}, unsolved={}, versions=versions, discovery=discovery, comparison=None
        )

    def note(self, **changes: Any) -> None:
        """Change fields of the index."""
        self.index = self.index.model_copy(update=changes)
        write_record(self.index_file, "run", self.index)

    def add_schedule(self, name: Name, schedule: Schedule) -> None:
        self._remove(self.file(name, part) for part in _PARTS)
        write_schedule(schedule, self.file(name, "schedule"))
        self.findings[name] = Findings(schedule)
        self.note(schedules=self.index.schedules | {name: _digest(self.file(name, "schedule"))})

    def add(self, name: Name, **parts: Any) -> None:
        """Store parts of `Findings`, other than those that are None."""
        for part, record in parts.items():
            if record is not None:
                write_record(self.file(name, part), part, record)
                self.findings[name] = replace(self.findings[name], **{part: record})

    def load(self) -> None:
        """Read all that the folder holds."""
        if not self.index_file.is_file():
            raise InputError(
                f"{self.folder}: holds no results (there is no {self.index_file.name}). "
                "Give a folder that was written with `output`."
            )
        self.index = read_record(self.index_file, "run", Index)
        self.findings = {name: self._read(name) for name in self.index.schedules}

    def _read(self, name: Name) -> Findings:
        path = self.file(name, "schedule")
        schedule = read_schedule(path)
        if _digest(path) != self.index.schedules[name]:
            raise InputError(
                f"{path}: has changed since its results were stored, so they no longer describe "
                "it. Run the job again, or give `overbook validate` another folder with `output`."
            )
        parts: dict[str, Any] = {
            part: read_record(self.file(name, part), part, model)
            for part, model in _PARTS.items()
            if self.file(name, part).exists()
        }
        return Findings(schedule, **parts)

    def _earlier_names(self) -> list[Name]:
        if not self.index_file.is_file():
            return []
        try:
            return list(read_record(self.index_file, "run", Index).schedules)
        except InputError as error:
            raise InputError(f"{error} Or remove the file, or choose another folder.") from None

    def _files(self, names: Iterable[Name]) -> Iterator[Path]:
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
