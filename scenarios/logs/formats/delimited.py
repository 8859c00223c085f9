"""CSV and its kin."""

import csv
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import IO

from scenarios.errors import InputError
from scenarios.logs.formats.decoding import decoded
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


def read_delimited(file: IO[bytes], options: TableOptions, notes: Notes) -> Table:
    notes.place = "line"
    with decoded(file, options.encoding, notes) as text:
        lines = _lines(text)
        top = list(islice(lines, TOP_ROWS))
        separator = max(_SEPARATORS, key=partial(_best_likeness, top, options))
        rows = _rows(chain(top, lines), separator)
        if _quoted_whole(top, separator):
            rows = _rows((separator.join(cells) + "\n" for _, cells in rows), separator)
        return table_from_rows(rows, options, notes, may_shift=True)


def _lines(text: IO[str]) -> Iterator[str]:
    for number, line in enumerate(iter(partial(text.readline, _LONGEST_LINE), ""), start=1):
        if len(line) == _LONGEST_LINE or "\0" in line:
            fault = "holds a NUL character" if "\0" in line else "never ends"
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


def _rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    # Strict, since a stray quote would otherwise swallow the rows after it in silence.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"line {line}: a quoted cell does not end where it should ({error}). "
            'Close the quote, and write a quote inside a cell as "".'
        ) from None
