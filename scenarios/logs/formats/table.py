"""A table of text, and finding it among a sheet's titles and empty rows."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import pandas as pd
import pyarrow as pa

from scenarios import limits
from scenarios.errors import InputError
from scenarios.logs.notes import Notes

Row = tuple[int, list[str]]  # with its place in the file

TOP_ROWS = 50  # the header is among these
CHUNK_ROWS = 20_000  # Python's strings take far more room than a frame's
UNSAVED = (
    "holds a formula whose value was never saved. Open the file in a spreadsheet and save it, "
    "or type the value."
)


@dataclass(frozen=True, slots=True)
class TableOptions:
    """`header_score` says how much a row looks like the header; 0 for not at all."""

    header_score: Callable[[list[str]], int]
    encoding: str | None = None
    sheet: str | None = None


@dataclass(frozen=True, slots=True)
class UnsavedFormula:
    """A formula that a program wrote, and no spreadsheet has worked out yet."""

    row: int
    column: int
    cell: str  # such as "C3"


@dataclass(frozen=True, slots=True)
class Table:
    """`cells` is text. Its columns are positions in `header`; its index is each row's place."""

    header: Sequence[str]
    cells: pd.DataFrame
    guarded: bool = False  # whether an apostrophe may shield a cell from spreadsheets
    header_place: int = 0
    # What the format itself says of its columns. The user's choice beats both.
    activity: int | None = None
    look_alikes: frozenset[int] = frozenset()  # never taken for a role by their name
    unsaved: Sequence[UnsavedFormula] = ()

    def check_saved(self, columns: Collection[int], skipped_rows: Collection[int] = ()) -> None:
        """Refuse a formula without a value in `columns`, where it would pass for an empty cell."""
        for formula in self.unsaved:
            in_table = formula.row > self.header_place and formula.row not in skipped_rows
            if in_table and formula.column in columns:
                raise InputError(f"cell {formula.cell} {UNSAVED}")


def check_rows(count: int) -> None:
    if count > limits.MAX_LOG_ROWS:
        raise InputError(
            f"has over {limits.MAX_LOG_ROWS:,} rows, the limit. Export a shorter period."
        )


def likeness(cells: list[str], options: TableOptions) -> tuple[int, int]:
    """How much a row looks like the header: by the names in it, else by its width."""
    return options.header_score(cells), sum(bool(cell.strip()) for cell in cells)


def table_from_rows(
    rows: Iterable[Row], options: TableOptions, notes: Notes, *, may_shift: bool
) -> Table:
    """The table below the row that looks most like a header.

    Where a stray separator `may_shift` a row's cells, one beyond the header's last is an error.
    """
    filled = (row for row in rows if any(row[1]) and "".join(row[1]).strip())
    top = list(islice(filled, TOP_ROWS))
    if not top:
        raise InputError("is empty. Give a table with a header and rows below it.")
    position = max(range(len(top)), key=lambda at: likeness(top[at][1], options))
    if position:
        example = f"{notes.place} {top[0][0]}: {' '.join(top[0][1]).strip()[:80]!r}"
        notes.add("title_rows", "Rows above the header, skipped", position, example)
    header = [name.strip() for name in top[position][1]]
    body = _squared(chain(top[position + 1 :], filled), len(header), notes, may_shift)
    chunks: list[pd.DataFrame] = []
    while len(chunk := _frame(islice(body, CHUNK_ROWS), len(header))):
        chunks.append(chunk)
        check_rows(sum(map(len, chunks)))
    return Table(header, pd.concat(chunks or [chunk]), guarded=True, header_place=top[position][0])


def _frame(rows: Iterable[Row], width: int) -> pd.DataFrame:
    # One flat list: thousands of live row lists would keep the garbage collector busy.
    places, cells = [], []
    for place, row in rows:
        places.append(place)
        cells.extend(row)
    columns = {at: pa.array(cells[at::width], pa.large_string()) for at in range(width)}
    return pd.DataFrame({at: pd.array(c, dtype="str") for at, c in columns.items()}, index=places)


def _squared(rows: Iterable[Row], width: int, notes: Notes, may_shift: bool) -> Iterator[Row]:
    for place, cells in rows:
        if len(cells) != width:
            if may_shift and "".join(cells[width:]).strip():
                raise InputError(
                    f"{notes.place} {place} has {len(cells)} cells, but the header has {width}. "
                    "Put quotes around a name that holds the separator, or name every column."
                )
            cells = cells[:width] + [""] * (width - len(cells))
        yield place, cells
