"""A schedule's slots as CSV for a spreadsheet, which must never take a name for a formula."""

import csv
from datetime import datetime

from harness.exports.slots import slot_columns, slot_rows
from reports.text import printable
from scenarios.files.atomic import PathLike, replacing
from scenarios.logs.cells import guard
from scenarios.schedule import Schedule


def write_csv(schedule: Schedule, path: PathLike) -> None:
    """Clock times carry their offset."""
    rows = [[_csv_cell(value) for value in row.values()] for row in slot_rows(schedule)]
    # Excel garbles other letters unless a byte-order mark tells it of UTF-8.
    encoding = "utf-8" if all(cell.isascii() for row in rows for cell in row) else "utf-8-sig"
    with replacing(path) as draft, draft.open("w", encoding=encoding, newline="") as file:
        csv.writer(file).writerows([slot_columns(schedule), *rows])


def _csv_cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.isoformat()
    return guard(printable(value)) if isinstance(value, str) else str(value)
