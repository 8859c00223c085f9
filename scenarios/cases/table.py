"""A case file's rows as text, from its header down."""

from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from scenarios.errors import InputError
from scenarios.files.atomic import PathLike
from scenarios.files.text import read_text
from scenarios.limits import MAX_CASES

if TYPE_CHECKING:
    from pandas import DataFrame

COLUMNS = ("id", "release", "deadline", "min_feasibility")
_OTHER_NAMES = {
    "case": "id",
    "case_id": "id",
    "release_time": "release",
    "minimum_feasibility": "min_feasibility",
}
_SEPARATORS = ",;\t|"
_MOST_TITLE_ROWS = 20


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet counts
    cells: list[str]  # without empty ones at the end


def column_key(name: str) -> str:
    """A column's name, whatever its case and spacing."""
    key = re.sub(r"[\W_]+", "_", name.lower()).strip("_")
    return _OTHER_NAMES.get(key, key)


def read_rows(source: PathLike | DataFrame) -> list[Row]:
    """The header and the rows below it that are not empty."""
    for table in _readings(source):
        rows = _filled(table)
        for row in islice(rows, _MOST_TITLE_ROWS):
            if "id" in map(column_key, row.cells):
                return [row, *islice(rows, MAX_CASES + 1)]
    raise InputError(f"has no column 'id'. Start with a row that names them: {','.join(COLUMNS)}.")


def _readings(source: PathLike | DataFrame) -> Iterator[Iterable[Iterable[object]]]:
    """The tables that `source` may be: its sheets, or its text cut at each separator."""
    if not isinstance(source, str | os.PathLike):
        frame = source if source.index.name is None else source.reset_index()
        cells = frame.astype(object).where(frame.notna(), None)
        yield [frame.columns, *cells.itertuples(index=False)]
    elif Path(source).suffix.lower() in (".xlsx", ".xlsm"):
        yield from _sheets(source)
    else:
        text = read_text(source)
        yield from (_separated(text, separator) for separator in _SEPARATORS)


def _separated(text: str, separator: str) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        yield from reader
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}. Check the quotes above it.") from None


def _sheets(path: PathLike) -> list[list[tuple[object, ...]]]:
    from openpyxl import load_workbook  # slow to import, and most case files are text

    try:
        with Path(path).open("rb") as file:
            book = load_workbook(file, read_only=True, data_only=True)
            return [
                list(islice(sheet.iter_rows(values_only=True), 2 * MAX_CASES))
                for sheet in book.worksheets
            ]
    except Exception as error:  # openpyxl lets its parsers' many errors through
        raise InputError(
            f"cannot be read as a workbook ({error}). Check the path, or save it as CSV."
        ) from None


def _filled(table: Iterable[Iterable[object]]) -> Iterator[Row]:
    for number, values in enumerate(table, start=1):
        cells = [_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, cells)


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value).replace("\xa0", " ").strip()
