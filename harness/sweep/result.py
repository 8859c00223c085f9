"""What a sweep gives back."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from pandas import DataFrame

from reports.evaluation.cells import Evaluation
from reports.evaluation.documents import figures
from reports.evaluation.findings import staffing_answers, starvation
from reports.evaluation.frame import pairs_frame, results_frame, staffing_frame
from reports.quantities import counted
from reports.text import printable
from scenarios.errors import InputError
from scenarios.files.fields import Record

_MOST_LISTED = 5
_INCHES = (3, 20)  # in less, no axis has room for its labels


def check_width(keyword: str, width: float | None) -> None:
    if width is not None and not _INCHES[0] <= width <= _INCHES[1]:
        raise InputError(f"`{keyword}` is {width:g}. Use {_INCHES[0]} to {_INCHES[1]} inches.")


class SweepJson(Record):
    """The keys of `Sweep.to_json`, which are its attributes."""

    cells: int  # the sum of `solved` (this time), `reused`, `failed` and `pending`
    solved: int
    reused: int
    failed: int
    pending: int
    refuted: int
    interrupted: bool
    starved: int
    report: Path


@dataclass(frozen=True, repr=False)
class Sweep:
    """Every cell was `solved` this time, was `reused`, has `failed`, or is still `pending`."""

    evaluation: Evaluation
    report: Path
    solved: int = 0
    interrupted: bool = False

    @property
    def cells(self) -> int:
        return len(self.evaluation.cells)

    @property
    def reused(self) -> int:
        return len(self.evaluation.done) - self.solved

    @property
    def failed(self) -> int:
        return sum(cell.status == "failed" for cell in self.evaluation.cells)

    @property
    def pending(self) -> int:
        return sum(cell.status == "pending" for cell in self.evaluation.cells)

    @property
    def refuted(self) -> int:
        """How many cells' bounds the simulation contradicts."""
        return sum(cell.refuted for cell in self.evaluation.cells)

    @property
    def starved(self) -> int:
        """How many cells got much less processor time than their limit."""
        return sum(outcome.starved for _, outcome in self.evaluation.done)

    def to_frame(self) -> DataFrame:
        """One row a cell, with the columns of results.csv."""
        return results_frame(self.evaluation)

    def pairs(self) -> DataFrame:
        """One row for each pair of methods, with the columns of pairs.csv."""
        return pairs_frame(self.evaluation)

    def staffing(self) -> DataFrame:
        """One row for each change of staff, setting and method, as in staffing.csv."""
        return staffing_frame(self.evaluation)

    def figures(self, width: float | None = None) -> dict[str, Figure]:
        """The report's figures by the names of their files, `width` inches wide."""
        check_width("width", width)
        return figures(replace(self.evaluation, figure_width=width or self.evaluation.figure_width))

    def to_json(self) -> dict[str, Any]:
        """The object that the command line prints as JSON."""
        return SweepJson.model_validate(self, from_attributes=True).model_dump(mode="json")

    def __repr__(self) -> str:
        cells, all_hold = self.evaluation.cells, bool(self.evaluation.done) and not self.refuted
        lines = [
            *_some([f"REFUTED: {cell}" for cell in cells if cell.refuted]),
            f"{counted(self.cells, 'cell')}: {self.solved} solved, {self.reused} reused, "
            f"{self.failed} failed." + f" Every {self.evaluation.tested} holds." * all_hold,
            *_some([f"Failed: {cell}: {cell.error}" for cell in cells if cell.error]),
            *filter(None, [starvation(self.evaluation)]),
            *_some(staffing_answers(self.evaluation)),
        ]
        if self.pending:
            lines.append(f"{self.pending} to go: run the same sweep again to resume.")
        return "\n".join(map(printable, [*lines, f"Report: {self.report}"]))


def _some(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LISTED
    return [*lines[:_MOST_LISTED], f"… and {more} more, in the report."] if more > 0 else lines
