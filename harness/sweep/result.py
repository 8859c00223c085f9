"""What a sweep gives back."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from pandas import DataFrame

from reports.evaluation.cells import Evaluation
from reports.evaluation.documents import figures
from reports.evaluation.frame import results_frame
from reports.quantities import counted
from reports.text import printable

_MOST_LISTED = 5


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

    def to_frame(self) -> DataFrame:
        """One row a cell, with the columns of results.csv."""
        return results_frame(self.evaluation)

    def figures(self) -> dict[str, Figure]:
        """The report's figures, by the names of their files."""
        return figures(self.evaluation)

    def to_json(self) -> dict[str, Any]:
        keys = ("cells", "solved", "reused", "failed", "pending", "refuted", "interrupted")
        return {key: getattr(self, key) for key in keys} | {"report": str(self.report)}

    def __repr__(self) -> str:
        cells = self.evaluation.cells
        lines = [
            *_some([f"REFUTED: {cell}" for cell in cells if cell.refuted]),
            f"{counted(self.cells, 'cell')}: {self.solved} solved, {self.reused} reused, "
            f"{self.failed} failed."
            + (" Every bound holds." if self.evaluation.done and not self.refuted else ""),
            *_some([f"Failed: {cell}: {cell.error}" for cell in cells if cell.error]),
        ]
        if self.pending:
            lines.append(f"{self.pending} to go: run the same sweep again to resume.")
        return "\n".join(map(printable, [*lines, f"Report: {self.report}"]))


def _some(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LISTED
    return [*lines[:_MOST_LISTED], f"… and {more} more, in the report."] if more > 0 else lines
