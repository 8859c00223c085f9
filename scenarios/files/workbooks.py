"""Writing sheets that are fit to print, in which no name is ever taken for a formula."""

import io
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from datetime import datetime
from tempfile import gettempdir
from textwrap import wrap
from typing import Any, NamedTuple
from zipfile import ZipFile

from lxml.etree import SerialisationError
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from scenarios.files.atomic import PathLike, replacing
from scenarios.logs.cells import guard

_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_TITLES = re.compile(r"[\[\]:*?/\\\t\n]|^'|'$")
_PLAIN = re.compile("[A-Za-z][ -~]*")  # text that is safe as it is
_LONGEST_TITLE = 31
_LINE, _TALLEST_ROW = 15, 409  # in points
_PORTRAIT_WIDTH = 110  # in letters; a wider sheet would have to shrink too much


class Column(NamedTuple):
    heading: str
    width: float = 13
    number_format: str | None = None
    wraps: bool = False


@dataclass(frozen=True)
class Sheet:
    """A table. The `note` stands above its headings, and the `caption` on every printed page.

    A sheet of mere `data` has a filter and no ruling, which is much faster to write.
    """

    title: str
    columns: Sequence[Column]
    rows: Iterable[Sequence[Any]]
    note: str = ""
    caption: str = ""
    data: bool = False


def storable(text: str) -> str:
    """`text` with a stand-in for each character that a workbook cannot hold."""
    return _NOT_IN_XML.sub("\ufffd", text)


def write_workbook(sheets: Iterable[Sheet], path: PathLike) -> None:
    """Write the sheets atomically. Their titles are changed as far as spreadsheets demand."""
    with replacing(path) as draft:
        draft.write_bytes(_packed(sheets))


def _packed(sheets: Iterable[Sheet]) -> bytes:
    """Openpyxl streams each sheet through a temporary file, and copes badly if that fails."""
    book, packed = Workbook(write_only=True), io.BytesIO()
    pages: list[Any] = []
    taken = {"history"}  # Excel keeps it for itself
    try:
        for sheet in sheets:
            pages.append(book.create_sheet(_free_title(sheet.title, taken)))
            _fill(pages[-1], sheet)
            pages[-1].close()
        book.save(packed)
        with ZipFile(packed) as archive:  # a failure of the last write is not even reported
            if all(archive.read(page.path[1:]).endswith(b"</worksheet>") for page in pages):
                return packed.getvalue()
    except (OSError, SerialisationError):
        for page in pages[-1:] * 2:  # its two streams, if left open, print tracebacks at exit
            with suppress(Exception):
                page.close()
    raise OSError(f"no room in the temporary folder {gettempdir()}; TMPDIR names another")


def _free_title(wanted: str, taken: set[str]) -> str:
    title = stem = _NOT_IN_TITLES.sub("_", storable(wanted)[:_LONGEST_TITLE])
    number = 1
    while title.casefold() in taken:
        number += 1
        title = stem[: _LONGEST_TITLE - len(f" ({number})")] + f" ({number})"
    taken.add(title.casefold())
    return title


def _fill(page: Any, sheet: Sheet) -> None:
    _set_up(page, sheet)
    styles = [_style(page, column, is_ruled=not sheet.data) for column in sheet.columns]
    if sheet.note:
        note = _cell(page, sheet.note)
        note.font = Font(name="Calibri", size=11, italic=True, color="5B6675")
        page.append([note])
    headings = [_cell(page, column.heading) for column in sheet.columns]
    for heading in headings:
        heading.font = Font(name="Calibri", size=11, bold=True)
        heading.fill = PatternFill("solid", fgColor="E4EAF2")
        heading.alignment = Alignment("left", "top", wrap_text=True)
    page.append(headings)
    count = 1
    for row in sheet.rows:
        count += 1
        if (lines := _line_count(row, sheet.columns)) > 1:  # LibreOffice fits no row by itself
            page.row_dimensions[count + bool(sheet.note)].height = min(_LINE * lines, _TALLEST_ROW)
        cells = []
        for value, column, style in zip(row, sheet.columns, styles, strict=True):
            if isinstance(value, datetime):
                value = value.replace(tzinfo=None)
            is_plain = not isinstance(value, str) or _PLAIN.fullmatch(value)
            is_bare = sheet.data and is_plain and not column.number_format
            cells.append(value if is_bare else _cell(page, value, style))
        page.append(cells)
    if sheet.data:
        page.auto_filter.ref = f"A1:{get_column_letter(len(sheet.columns))}{count}"


def _line_count(row: Sequence[Any], columns: Sequence[Column]) -> int:
    texts = ((str(value), own) for value, own in zip(row, columns, strict=True) if own.wraps)
    return max((len(wrap(text, int(column.width) - 2)) for text, column in texts), default=1)


def _set_up(page: Any, sheet: Sheet) -> None:
    for position, column in enumerate(sheet.columns, start=1):
        page.column_dimensions[get_column_letter(position)].width = column.width
    top = 1 + bool(sheet.note)
    page.freeze_panes = f"A{top + 1}"
    page.print_title_rows = f"{top}:{top}"
    page.sheet_properties.pageSetUpPr.fitToPage = True
    page.page_setup.fitToHeight = 0
    is_wide = sum(column.width for column in sheet.columns) > _PORTRAIT_WIDTH
    page.page_setup.orientation = "landscape" if is_wide else "portrait"
    # Excel refuses a header of over 255 characters, and takes & for a code.
    page.oddHeader.left.text = storable(sheet.caption or sheet.title)[:110].replace("&", "&&")
    page.oddHeader.left.font, page.oddHeader.left.size = "Calibri,Bold", 14


def _style(page: Any, column: Column, *, is_ruled: bool) -> Any:
    """Openpyxl's own record of a style. Copying it is several times faster than styling a cell."""
    cell: Any = WriteOnlyCell(page)
    cell.number_format = column.number_format or "General"
    if is_ruled:
        cell.border = Border(bottom=Side("thin", color="D0D5DD"))
        cell.alignment = Alignment("left", "top", wrap_text=column.wraps)
    return cell._style


def _cell(page: Any, value: Any, style: Any = None) -> Any:
    cell: Any = WriteOnlyCell(page)
    if style is not None:
        cell._style = copy(style)
    if not isinstance(value, str):
        cell.value = value
    elif value:
        cell.value, cell.data_type = storable(value), "s"
        if guard(value) != value:
            cell.quotePrefix = True  # so it stays text when somebody edits it
    return cell
