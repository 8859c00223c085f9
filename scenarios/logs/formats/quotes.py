"""Telling a cell of several lines from rows that lie between two stray quotes."""

import re

from scenarios.errors import InputError
from scenarios.logs.formats.table import Row
from scenarios.logs.notes import Notes

QUOTE_REMEDY = 'Close the quote, and write a quote inside a cell as "".'


class QuotedSpans:
    """Judges each run of lines that quotes have made one row."""

    def __init__(self, separator: str) -> None:
        self._separator = separator
        mark = re.escape(separator)
        self._cell = re.compile(rf'(?: *"((?:[^"]|"")*+)"|([^{mark}]*)){mark}')
        self._strays: list[str] = []
        self._doubts: list[str] = []

    def rows(self, line: int, lines: list[str], cells: list[str], width: int) -> list[Row]:
        """The rows in `lines`, which start at `line` and read as `cells`.

        `width` is that of the row before.
        """
        apart = [(at, self._split(text)) for at, text in enumerate(lines, line) if text.strip()]
        first, *others = (row for _, row in apart)
        alike = sum(_is_row_like(row, first) for row in others) if len(first) >= width else 0
        span = f"lines {line} to {line + len(lines) - 1}"
        if alike == len(others):
            self._strays.append(span)
            return apart
        if alike > len(others) / 2:
            raise InputError(
                f"{span}: a quote on line {line} makes one cell of what look like {alike + 1} "
                f"rows. {QUOTE_REMEDY}"
            )
        if alike or any(len(row) >= max(2, width - 1) for row in others[:-1] or others):
            self._doubts.append(span)
        return [(line, cells)]

    def add_notes(self, notes: Notes) -> None:
        if self._strays:
            message = "Pairs of stray quotes, taken as plain text to keep the rows between them"
            notes.add("stray_quotes", message, len(self._strays), self._strays[0])
        if self._doubts:
            message = "Quoted cells of several lines that may hide rows (check their quotes)"
            notes.add("multi_line_cells", message, len(self._doubts), self._doubts[0])

    def _split(self, text: str) -> list[str]:
        """One line's cells. A quote that is not closed on the line is plain text."""
        found = self._cell.findall(text.rstrip("\r\n") + self._separator)
        return [plain or quoted.replace('""', '"') for quoted, plain in found]


def _is_row_like(cells: list[str], model: list[str]) -> bool:
    """Whether `cells` has its times and numbers where `model` has, and spelt as they are."""
    figures = {at: shape for at, cell in enumerate(model) if "0" in (shape := _shape(cell))}
    same = sum(at < len(cells) and _shape(cells[at]) == shape for at, shape in figures.items())
    return len(cells) > 1 and same > (0 if len(cells) == len(model) else len(figures) / 2)


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", cell.strip()))
