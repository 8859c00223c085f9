"""CSV and its kin."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice
from typing import IO

from scenarios.errors import InputError
from scenarios.logs.formats.decoding import decoded
from scenarios.logs.formats.quotes import QUOTE_REMEDY, QuotedSpans
from scenarios.logs.formats.table import (
    TOP_ROWS,
    Row,
    Table,
    TableOptions,
    likeness,
    table_from_rows,
)
from scenarios.logs.notes import Notes

_SEPARATORS = ",;\t|"
_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_LONGEST_LINE = 1 << 22
_LIMIT = f"the limit is {_LONGEST_LINE:,} characters"


def read_delimited(file: IO[bytes], options: TableOptions, notes: Notes) -> Table:
    notes.place = "line"
    with decoded(file, options.encoding, notes) as text, _long_cells():
        lines = _lines(text)
        top = list(islice(lines, TOP_ROWS))
        separator = max(_SEPARATORS, key=partial(_best_likeness, top, options))
        rows = _rows(chain(top, lines), separator, notes)
        if _quoted_whole(top, separator):
            rows = _rows((separator.join(cells) + "\n" for _, cells in rows), separator, notes)
        return table_from_rows(rows, options, notes, may_shift=True)


def _lines(text: IO[str]) -> Iterator[str]:
    for number, line in enumerate(iter(partial(text.readline, _LONGEST_LINE), ""), start=1):
        if len(line) == _LONGEST_LINE or "\0" in line:
            fault = "holds a NUL character" if "\0" in line else f"never ends ({_LIMIT})"
            raise InputError(
                f"line {number} {fault}, so this is no table of text. "
                "Mend that line, or give a CSV, XES, xlsx or Parquet file."
            )
        yield line.removesuffix("\x1a")  # DOS marked a file's end with it


def _best_likeness(lines: list[str], options: TableOptions, separator: str) -> tuple[int, int]:
    return max((likeness(line.split(separator), options) for line in lines), default=(0, 0))


def _quoted_whole(lines: list[str], separator: str) -> bool:
    """Whether each line is one quoted cell, as after a spreadsheet has missed the separator."""
    filled = [line.strip() for line in lines if line.strip()]
    return bool(filled) and all(_QUOTED.fullmatch(line) and separator in line for line in filled)


@contextmanager
def _long_cells() -> Iterator[None]:
    before = csv.field_size_limit(_LONGEST_LINE)  # the limit belongs to the whole program
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _rows(lines: Iterable[str], separator: str, notes: Notes) -> Iterator[Row]:
    taken: list[str] = []  # the lines of the row that is being read

    def take() -> Iterator[str]:
        for text in lines:
            taken.append(text)
            yield text

    # Strict, since a lone stray quote would otherwise swallow all the rows after it.
    reader = csv.reader(take(), delimiter=separator, skipinitialspace=True, strict=True)
    spans = QuotedSpans(separator)
    line, width = 1, 0
    try:
        for cells in reader:
            if len(taken) == 1:
                yield line, cells
                width = len(cells) or width
            else:
                yield from spans.rows(line, taken, cells, width)
            line += len(taken)
            taken.clear()
    except csv.Error as error:
        if "field limit" in str(error):
            raise InputError(
                f"line {line}: a cell is too long ({_LIMIT}). Shorten it or, if it opens a quote "
                "that never ends, close that."
            ) from None
        raise InputError(
            f"line {line}: a quoted cell does not end where it should ({error}). {QUOTE_REMEDY}"
        ) from None
    spans.add_notes(notes)
