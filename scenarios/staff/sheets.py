"""The workbook's sheets as rows of cells that know their place."""

from __future__ import annotations

import logging
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import NamedTuple, TypeVar

from openpyxl.utils import get_column_letter

from scenarios.errors import InputError, located, suggest
from scenarios.files.atomic import PathLike
from scenarios.files.workbooks import storable
from scenarios.logs.cells import BLANKS
from scenarios.logs.formats.packing import is_workbook, unpacked
from scenarios.logs.formats.table import UNSAVED, Row, UnsavedFormula
from scenarios.logs.formats.workbook import read_sheets
from scenarios.staff.layout import LAYOUTS, READ_ME, Layout

_Value = TypeVar("_Value")
_TOTALS = ("total", "totals", "sum", "grand total")
_REMEDY = "`overbook export SCENARIO -o staff.xlsx` writes one to edit."


class Cell(NamedTuple):
    raw: str
    place: str  # such as "sheet 'People', cell B4"

    @property
    def text(self) -> str:
        return " ".join(unicodedata.normalize("NFC", self.raw).strip("\ufeff\u200b").split())

    @property
    def is_blank(self) -> bool:
        """For a cell that is no name: "NA" may be somebody's."""
        return self.text.lower() in (*BLANKS, "–", "—")

    def read(self, reader: Callable[[str], _Value]) -> _Value:
        with located(self.place):
            return reader(self.text)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")

    def warn(self, message: str) -> None:
        logging.getLogger("overbook").warning(f"The staff workbook's {self.place}: {message}")


@dataclass(frozen=True)
class Line:
    """A row's cells under the layout's headings, and each further one with its heading."""

    cells: tuple[Cell, ...]
    further: tuple[tuple[Cell, Cell], ...]


Book = dict[Layout, list[Line]]


def warn_of_sheet(title: str, message: str) -> None:
    Cell("", f"sheet {title!r}").warn(message)


def plain(name: str) -> str:
    """What is left of a name if case and spacing do not matter."""
    return re.sub(r"[\s_]+", " ", Cell(storable(name), "").text).casefold()


class Names:
    """Finds what a cell names: exactly, or else whatever its case and spacing."""

    def __init__(self, known: Iterable[str], unknown: str = "") -> None:
        self.known = list(known)
        self._unknown = unknown
        self._exact = {storable(name): name for name in self.known}
        self._plain = {plain(name): name for name in reversed(self.known)}

    def get(self, cell: Cell) -> str | None:
        return self._exact.get(cell.raw) or self._plain.get(plain(cell.raw))

    def find(self, cell: Cell) -> str:
        if name := self.get(cell):
            return name
        remedy = suggest(cell.text, self.known) if self.known else "Delete the row."
        problem = f"{cell.text!r} {self._unknown}" if cell.text else "is empty"
        raise cell.error(f"{problem}. {remedy}")

    def without_totals(self, lines: list[Line]) -> list[Line]:
        """A last row that adds up the others is nobody new."""
        name = lines[-1].cells[0] if lines else None
        if name and not self.get(name) and plain(name.raw).rstrip(":") in _TOTALS:
            name.warn(f"{name.text!r} is taken for a row of totals, and is ignored.")
            return lines[:-1]
        return lines

    def get_or_new(self, cell: Cell, taken: Collection[str]) -> str:
        name = self.get(cell) or cell.text
        if not name:
            raise cell.error("is empty. Give the row a name, or delete it.")
        if name in taken or (not self.get(cell) and plain(name) in map(plain, taken)):
            raise cell.error(f"{name!r} stands twice. Keep one row, or rename one.")
        return name


def open_sheets(path: PathLike) -> dict[str, tuple[list[Row], list[UnsavedFormula]]]:
    titles = {plain(form.title) for form in LAYOUTS}
    with unpacked(path) as file:
        if not is_workbook(file):
            raise InputError(f"is not an .xlsx workbook. {_REMEDY}")
        return read_sheets(file, lambda title: plain(title) in titles)


def read_book(path: PathLike) -> Book:
    """The lines of each sheet that the workbook has."""
    layouts = {plain(form.title): form for form in LAYOUTS}
    sheets = open_sheets(path)
    book: Book = {}
    for title, (rows, unsaved) in sheets.items():
        if form := layouts.get(plain(title)):
            if form in book:
                raise InputError(f"has the sheet {form.title!r} twice. Keep one.")
            book[form] = _lines(title, form, rows, unsaved)
    if not book:
        raise InputError(f"has none of the sheets of a staff workbook, like 'People'. {_REMEDY}")
    missing = [key for key, form in layouts.items() if form not in book]
    for title in (title for title in sheets if plain(title) not in (*layouts, plain(READ_ME))):
        if close := get_close_matches(plain(title), missing, n=1):
            raise InputError(
                f"the sheet {title!r} is unknown. Did you mean {layouts[close[0]].title!r}?"
            )
        warn_of_sheet(title, "is not one of Overbook's, and is ignored.")
    return book


def _lines(title: str, form: Layout, rows: list[Row], unsaved: list[UnsavedFormula]) -> list[Line]:
    def cell(row: Row, column: int | None) -> Cell:
        number, texts = row
        if column is None:
            return Cell("", f"sheet {title!r}, row {number}")
        place = f"sheet {title!r}, cell {get_column_letter(column + 1)}{number}"
        return Cell(texts[column] if column < len(texts) else "", place)

    for formula in unsaved:
        raise cell((formula.row, []), formula.column).error(UNSAVED)
    if not rows:
        return []
    top = max(range(len(rows)), key=lambda at: len({*form.headings} & {*map(plain, rows[at][1])}))
    header, found = rows[top], list(map(plain, rows[top][1]))
    for heading in (name for name in form.headings[: form.required] if name not in found):
        raise InputError(
            f"sheet {title!r}: has no column {heading!r}. Its headings should be "
            f"{', '.join(map(repr, form.headings))}."
        )
    for row in (row for row in rows[:top] if sum(bool(text.strip()) for text in row[1]) > 1):
        cell(row, None).warn("stands above the headings, and is ignored.")
    own = [found.index(name) if name in found else None for name in form.headings]
    others = [at for at in range(max(len(texts) for _, texts in rows[top:])) if at not in own]
    lacking = [name for name in form.headings if name not in found]
    for heading_cell in (cell(header, at) for at in others):
        if close := get_close_matches(plain(heading_cell.raw), lacking, n=1):
            raise heading_cell.error(f"found {heading_cell.text!r}. Did you mean {close[0]!r}?")
    lines = [
        Line(
            tuple(cell(row, at) for at in own),
            tuple((cell(header, at), cell(row, at)) for at in others if cell(row, at).text),
        )
        for row in rows[top + 1 :]
    ]
    if not form.open_ended:
        stray = {heading: first for line in lines[::-1] for heading, first in line.further}
        for first in stray.values():
            first.warn("its column is not one of Overbook's, and is ignored.")
    return [line for line in lines if form.open_ended or any(each.text for each in line.cells)]
