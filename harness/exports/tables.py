"""Writing a schedule's slots for a spreadsheet, which must never take a name for a formula."""

import csv
import io
from contextlib import suppress
from datetime import datetime
from tempfile import gettempdir
from typing import Any
from zipfile import ZipFile

from lxml.etree import SerialisationError
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from harness.exports.slots import slot_columns, slot_rows
from reports.text import printable
from scenarios.errors import InputError
from scenarios.files.atomic import PathLike, replacing
from scenarios.logs.cells import guard
from scenarios.schedule import Schedule

_SHEET_ROWS = 2**20
_WIDTHS = {"case": 14, "activity": 28, "resource": 20, "start": 20, "end": 20, "overlaps": 50}


def write_csv(schedule: Schedule, path: PathLike) -> None:
    """Clock times carry their offset."""
    rows = [[_csv_cell(value) for value in row.values()] for row in slot_rows(schedule)]
    # Excel garbles other letters unless a byte-order mark tells it of UTF-8.
    encoding = "utf-8" if all(cell.isascii() for row in rows for cell in row) else "utf-8-sig"
    with replacing(path) as draft, draft.open("w", encoding=encoding, newline="") as file:
        csv.writer(file).writerows([slot_columns(schedule), *rows])


def _csv_cell(value: object) -> str:
    if isinstance(value, datetime):
        return value.isoformat()
    return guard(printable(value)) if isinstance(value, str) else str(value)


def write_xlsx(schedule: Schedule, path: PathLike) -> None:
    """Excel's dates have no offset, so clock times are local and a further column has the zone."""
    if schedule.slot_count >= _SHEET_ROWS:
        raise InputError(f"{path}: {schedule.slot_count:,} slots overflow a sheet. Export as .csv.")
    with replacing(path) as draft:
        draft.write_bytes(_workbook(schedule))


def _workbook(schedule: Schedule) -> bytes:
    """Openpyxl streams the sheet through a temporary file, and copes badly if that fails."""
    book, packed = Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("slots")
    try:
        _fill(sheet, schedule)
        sheet.close()
        book.save(packed)
        with ZipFile(packed) as archive:  # a failure of the last write is not even reported
            if archive.read(sheet.path[1:]).endswith(b"</worksheet>"):
                return packed.getvalue()
    except (OSError, SerialisationError):
        for _ in ("rows", "sheet"):  # each stream left open would print a traceback at exit
            with suppress(Exception):
                sheet.close()
    raise OSError(f"no room in the temporary folder {gettempdir()}; TMPDIR names another")


def _fill(sheet: Any, schedule: Schedule) -> None:
    columns = slot_columns(schedule) + (["time_zone"] if schedule.clock else [])
    for position, name in enumerate(columns, start=1):
        sheet.column_dimensions[get_column_letter(position)].width = _WIDTHS.get(name, 13)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{schedule.slot_count + 1}"
    headings = [_cell(sheet, name) for name in columns]
    for heading in headings:
        heading.font = Font(bold=True)
    sheet.append(headings)
    for row in slot_rows(schedule):
        zone = [row["start"].tzname()] if schedule.clock else []
        sheet.append([_cell(sheet, value) for value in (*row.values(), *zone)])


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)
    if isinstance(value, int) or value == "":
        return None if value == "" else value
    cell = WriteOnlyCell(sheet, printable(value) if isinstance(value, str) else value)
    if isinstance(value, str):
        cell.data_type = "s"
        cell.quotePrefix = guard(value) != value  # so it stays text when somebody edits it
    else:
        cell.number_format = "0.0%"
    return cell
