"""The results with one row a cell, for pandas and for spreadsheets."""

from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

import pandas as pd

from reports.evaluation.cells import Evaluation, Outcome
from reports.evaluation.pairs import Pair, pairs
from reports.evaluation.staffing import StaffingEffect, staffing_effects
from reports.text import printable
from scenarios.logs.cells import guard

_SETTINGS = ("scenario", "cases", "target", "method", "seed", "status")
_NOTES = ("time_unit", "error", "detail", "base", "staffing")
_USERS_TEXTS = ("scenario", "error", "base", "staffing")
# Nullable types, so that a failed cell does not turn whole numbers into floats.
_TYPES: dict[object, str] = {int: "Int64", bool: "boolean", float: "float64"}
_TYPES |= {int | None: "Int64", float | None: "float64"}


def results_frame(evaluation: Evaluation) -> pd.DataFrame:
    """Every cell's settings and figures. The figures of unfinished cells are missing values."""
    rows = [
        {name: getattr(cell, name) for name in (*_SETTINGS, *_NOTES, "meets_request")}
        | (asdict(cell.outcome) if cell.outcome else {})
        for cell in evaluation.cells
    ]
    figures = _types(Outcome) | {"meets_request": "boolean"}
    del figures["history"]
    frame = pd.DataFrame(rows, columns=[*_SETTINGS, *figures, *_NOTES])
    return frame.astype(figures | dict.fromkeys(_NOTES, "str"))


def pairs_frame(evaluation: Evaluation) -> pd.DataFrame:
    return _frame(Pair, pairs(evaluation))


def staffing_frame(evaluation: Evaluation) -> pd.DataFrame:
    return _frame(StaffingEffect, staffing_effects(evaluation))


def _types(kind: Any) -> dict[str, str]:
    return {field.name: _TYPES.get(field.type, "str") for field in fields(kind)}


def _frame(kind: Any, rows: Sequence[Any]) -> pd.DataFrame:
    types = _types(kind)
    return pd.DataFrame(list(map(asdict, rows)), columns=list(types)).astype(types)


def as_csv(frame: pd.DataFrame) -> bytes:
    """The frame as a file that a spreadsheet reads as it is meant, and finds no formula in."""
    frame = frame.copy()
    for column in frame.columns.intersection(list(_USERS_TEXTS)):
        frame[column] = frame[column].map(lambda text: guard(printable(text)), na_action="ignore")
    text = frame.to_csv(index=False, lineterminator="\n")
    # Excel needs the byte-order mark for other letters; some programs trip over it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
