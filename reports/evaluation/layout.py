"""A table, laid out once for HTML, Markdown and LaTeX."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from reports.evaluation.cells import CellResult

Mark = Literal["best", "matches", "alarm"]

BOUND = "E_fc"  # each format sets this symbol in its own way
NOTHING = "–"
PROVEN = "✓"
MISSED = "†"


@dataclass(frozen=True)
class Entry:
    """The text of one table cell. `cell` is the result that it tells of."""

    text: str
    mark: Mark | None = None
    cell: CellResult | None = None


Row = Sequence[Entry]


@dataclass(frozen=True)
class Section:
    """One scenario's rows. Without a `time_unit`, they are about all, and the title says how."""

    title: str
    time_unit: str | None
    rows: Sequence[Row]


@dataclass(frozen=True)
class Table:
    """`groups` maps each upper heading to the headings of its columns."""

    title: str
    caption: str
    groups: Mapping[str, Sequence[str]]
    sections: Sequence[Section]
