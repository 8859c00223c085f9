"""Excel workbooks."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import IO, Any

from scenarios.errors import InputError, suggest
from scenarios.logs.formats.frames import cell_text
from scenarios.logs.formats.packing import check_size
from scenarios.logs.formats.table import (
    TOP_ROWS,
    Row,
    Table,
    TableOptions,
    likeness,
    table_from_rows,
)
from scenarios.logs.notes import Notes


def read_workbook(file: IO[bytes], options: TableOptions, notes: Notes) -> Table:
    import openpyxl  # slow to load; it refuses XML entities, since defusedxml is installed

    with zipfile.ZipFile(file) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
    try:
        with (
            warnings.catch_warnings(action="ignore"),  # about styles, which do not matter here
            closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book,
        ):
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            rows = _rows(sheets[_chosen_sheet(sheets, options)])
            return table_from_rows(rows, options, notes, may_shift=False)
    except InputError:
        raise
    except (KeyError, IndexError, TypeError, ValueError, SyntaxError, RuntimeError) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(f"is a damaged workbook ({reason}). Save it again, or as CSV.") from None


def _chosen_sheet(sheets: dict[str, Any], options: TableOptions) -> str:
    if options.sheet is not None:
        if options.sheet not in sheets:
            raise InputError(
                f"--sheet: there is no sheet {options.sheet!r}. {suggest(options.sheet, sheets)}"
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
            "Name one with --sheet."
        )
    return likely[0]


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut the table
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        yield number, [cell_text(value) for value in values]
