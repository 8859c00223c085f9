"""Every kind of log file, read into one table of text."""

import logging
import re
from pathlib import Path

import pandas as pd

from scenarios.errors import InputError
from scenarios.files.atomic import PathLike
from scenarios.logs.formats.decoding import first_character
from scenarios.logs.formats.delimited import read_delimited
from scenarios.logs.formats.frames import read_parquet, table_from_frame
from scenarios.logs.formats.packing import LOG_SUFFIXES, is_workbook, peek, unpacked
from scenarios.logs.formats.table import Table, TableOptions
from scenarios.logs.formats.workbook import read_workbook
from scenarios.logs.formats.xes import read_xes
from scenarios.logs.notes import Notes

_UNPACK = "Unpack it and give the log."
_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel file. Save it as plain .xlsx or CSV.",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": (
        f"packed, but not with gzip or zip. {_UNPACK}"
    ),
    rb"(?s).{257}ustar( +)?\0": f"a tar archive. {_UNPACK}",
}


def is_log(path: PathLike) -> bool:
    """Whether `path` is meant as an event log, and not as a scenario or a built-in name."""
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        return False
    try:
        with Path(path).open("rb") as file:
            return first_character(peek(file)) not in ("{", "") or suffix in LOG_SUFFIXES
    except OSError:
        return suffix in LOG_SUFFIXES


def read_table(source: PathLike | pd.DataFrame, options: TableOptions, notes: Notes) -> Table:
    """The table in a frame, or in a file whose content tells its format whatever its name is."""
    if isinstance(source, pd.DataFrame):
        _warn_unused(options, ("encoding", "sheet"), "a data frame")
        return table_from_frame(source)
    with unpacked(source) as file:
        head = peek(file)
        if is_workbook(file):
            _warn_unused(options, ("encoding",), "a workbook")
            return read_workbook(file, options, notes)
        if options.sheet is not None:
            raise InputError("is not a workbook, so it has no sheets. Leave out `sheet`.")
        if head.startswith(b"PAR1"):
            _warn_unused(options, ("encoding",), "a Parquet file")
            return read_parquet(file)
        for signature, refusal in _OTHER_FORMATS.items():
            if re.match(signature, head):
                raise InputError(f"is {refusal}")
        if first_character(head) == "{" or re.match(rb"\s*\[\s*\{", head):
            raise InputError("is JSON, not an event log. Give a CSV, XES, xlsx or Parquet file.")
        reader = read_xes if first_character(head) == "<" else read_delimited
        return reader(file, options, notes)


def _warn_unused(options: TableOptions, keys: tuple[str, ...], what: str) -> None:
    for key in (key for key in keys if getattr(options, key) is not None):
        logging.getLogger("overbook").warning(f"`{key}` has no effect: the table is {what}.")
