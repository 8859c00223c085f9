"""The results with one row a cell, for pandas and for spreadsheets."""

from dataclasses import asdict, fields

import pandas as pd

from reports.evaluation.cells import Evaluation, Outcome
from reports.text import printable
from scenarios.logs.cells import guard

_SETTINGS = ("scenario", "cases", "target", "method", "seed", "status")
_NOTES = ("time_unit", "error", "detail")
# Nullable types, so that a failed cell does not turn whole numbers into floats.
_TYPES: dict[object, str] = {int: "Int64", bool: "boolean", float: "float64"}
_TYPES |= {int | None: "Int64", float | None: "float64"}


def results_frame(evaluation: Evaluation) -> pd.DataFrame:
    """Every cell's settings and figures. The figures of unfinished cells are missing values."""
    rows = [
        {name: getattr(cell, name) for name in (*_SETTINGS, *_NOTES)}
        | (asdict(cell.outcome) if cell.outcome else {})
        for cell in evaluation.cells
    ]
    figures = {field.name: _TYPES.get(field.type, "str") for field in fields(Outcome)}
    frame = pd.DataFrame(rows, columns=[*_SETTINGS, *figures, *_NOTES])
    return frame.astype(figures | dict.fromkeys(_NOTES, "str"))


def results_csv(evaluation: Evaluation) -> bytes:
    """The frame as a file that a spreadsheet reads as it is meant, and finds no formula in."""
    frame = results_frame(evaluation)
    for column in ("scenario", "error"):
        frame[column] = frame[column].map(lambda text: guard(printable(text)), na_action="ignore")
    text = frame.to_csv(index=False, lineterminator="\n")
    # Excel needs the byte-order mark for other letters; some programs trip over it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
