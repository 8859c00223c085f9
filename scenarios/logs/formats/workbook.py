"""Excel workbooks."""

from __future__ import annotations

import re
import warnings
import zipfile
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import islice
from typing import IO, Any

from scenarios.errors import InputError, suggest
from scenarios.logs.formats.number_formats import displayed
from scenarios.logs.formats.packing import check_size
from scenarios.logs.formats.strict_workbook import transitional
from scenarios.logs.formats.table import (
    TOP_ROWS,
    Row,
    Table,
    TableOptions,
    UnsavedFormula,
    likeness,
    table_from_rows,
)
from scenarios.logs.notes import Notes


def read_workbook(file: IO[bytes], options: TableOptions, notes: Notes) -> Table:
    with _sheets(file) as (readable, sheets):
        title = _chosen_sheet(sheets, options)
        with closing(_Formulas(readable, title)) as formulas:
            rows = _rows(sheets[title], formulas)
            table = table_from_rows(rows, options, notes, may_shift=False)
    if unsaved := formulas.unsaved:
        message = "Formulas whose values no spreadsheet has saved, read as empty"
        notes.add("unsaved_formulas", message, len(unsaved), f"cell {unsaved[0].cell}")
    return replace(table, unsaved=unsaved)


def read_sheets(
    file: IO[bytes], is_wanted: Callable[[str], bool]
) -> dict[str, tuple[list[Row], list[UnsavedFormula]]]:
    """Every sheet's title and, if it is wanted, all its rows that are not empty."""
    found = {}
    with _sheets(file) as (readable, sheets):
        for title, sheet in sheets.items():
            with closing(_Formulas(readable, title)) as formulas:
                rows = _rows(sheet, formulas) if is_wanted(title) else ()
                found[title] = [row for row in rows if "".join(row[1]).strip()], formulas.unsaved
    return found


@contextmanager
def _sheets(file: IO[bytes]) -> Iterator[tuple[IO[bytes], dict[str, Any]]]:
    """The file as openpyxl can read it, and its sheets by their titles."""
    with zipfile.ZipFile(file) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
    try:
        with (
            warnings.catch_warnings(action="ignore"),  # about styles, which do not matter here
            transitional(file) as readable,
            closing(_load(readable, values=True)) as book,
        ):
            yield readable, {sheet.title: sheet for sheet in book.worksheets}
    except InputError:
        raise
    except (KeyError, IndexError, TypeError, ValueError, SyntaxError, RuntimeError) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(f"is a damaged workbook ({reason}). Save it again, or as CSV.") from None


def _chosen_sheet(sheets: dict[str, Any], options: TableOptions) -> str:
    if options.sheet is not None:
        if options.sheet not in sheets:
            raise InputError(
                f"`sheet`: there is no sheet {options.sheet!r}. {suggest(options.sheet, sheets)}"
            )
        return options.sheet
    scores = {
        title: [likeness(cells, options)[0] for _, cells in islice(_rows(sheet), TOP_ROWS)]
        for title, sheet in sheets.items()
    }
    filled = [title for title in sheets if scores[title]] or list(sheets)[:1]
    likely = [title for title in filled if any(scores[title])] or filled
    if len(likely) > 1:
        raise InputError(
            f"any of the sheets {', '.join(map(repr, likely))} could be meant. "
            "Keep only one or, for a log, name it with `sheet`."
        )
    return likely[0]


def _load(file: IO[bytes], *, values: bool) -> Any:
    import openpyxl  # slow to load; it refuses XML entities, since defusedxml is installed

    return openpyxl.load_workbook(file, read_only=True, data_only=values)


def _cells(sheet: Any) -> Generator[tuple[int, Any], None, None]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut the table
    yield from enumerate(sheet.iter_rows(), start=1)


def _rows(sheet: Any, formulas: _Formulas | None = None) -> Iterator[Row]:
    for number, cells in _cells(sheet):
        texts = [displayed(cell.value, cell.number_format or "") for cell in cells]
        for column in formulas.without_value(number, cells) if formulas else ():
            texts[column] = ""
        yield number, texts


class _Formulas:
    """Finds unsaved formulas. openpyxl gives values or formulas, so doubt means a second pass."""

    def __init__(self, file: IO[bytes], title: str) -> None:
        self.unsaved: list[UnsavedFormula] = []
        self._rows = self._read(file, title)
        with zipfile.ZipFile(file) as archive, archive.open("xl/workbook.xml") as part:
            # Some programs store 0 for every formula, and ask the spreadsheet to work them out.
            asks = re.search(rb'fullCalcOnLoad="(1|true)"', part.read())
        self._no_values = (None, 0) if asks else (None,)

    def without_value(self, number: int, cells: Any) -> list[int]:
        """The columns of a row's unsaved formulas. Rows must come in order."""
        doubtful = [
            column
            for column, cell in enumerate(cells)
            # A formula that gave empty text has the type "str", and a gap has no row.
            if cell.value in self._no_values and cell.data_type != "str" and hasattr(cell, "row")
        ]
        if not doubtful:
            return []
        written = next(row for at, row in self._rows if at == number)
        columns = [column for column in doubtful if written[column].data_type == "f"]
        self.unsaved += (UnsavedFormula(number, at, cells[at].coordinate) for at in columns)
        return columns

    def close(self) -> None:
        self._rows.close()

    @staticmethod
    def _read(file: IO[bytes], title: str) -> Generator[tuple[int, Any], None, None]:
        with closing(_load(file, values=False)) as book:
            yield from _cells(book[title])
