"""A column that states how long each event took, in a log with one timestamp an event."""

import re

import pandas as pd

from scenarios.errors import InputError
from scenarios.logs.formats.table import Table
from scenarios.logs.notes import Notes

_UNITS = {
    0.001: "ms millis milliseconds",
    1: "s sec secs seconds",
    60: "min mins minutes",
    3600: "h hr hrs hours",
    86_400: "d days",
}
_SECONDS = {word: seconds for seconds, words in _UNITS.items() for word in words.split()}
_NAME = re.compile(
    r"(?:(?:activity|task|event)?duration|(?:processing|service|handling)time)"
    rf"(?:in)?({'|'.join(_SECONDS)}|hh?mmss)?"
)
_MOST_SECONDS = 100 * 365.25 * 86_400
_CLOCK = r"^(?:(\d+) days?,? )?(\d+):(\d\d):(\d\d(?:\.\d+)?)$"


def stated_seconds(table: Table, cases: pd.Series, notes: Notes) -> tuple[str, pd.Series] | None:
    """The name of the column of durations, and its seconds for the rows of `cases`."""
    for at, name in enumerate(table.header):
        if match := _NAME.fullmatch(re.sub(r"[\W_]+", "", name.lower())):
            cells = table.cells[at].loc[cases.index].str.strip()
            seconds = _seconds(cells, _SECONDS.get(match[1]))
            if seconds.notna().mean() < 1 / 2:
                message = (
                    "Unused columns of durations (write them like 0:12:30, "
                    "or as numbers under a name like 'duration (min)')"
                )
                notes.add_names("unused_durations", message, [name])
            elif _belongs_to_cases(seconds, cases):
                message = "Unused columns of durations, which are the same throughout each case"
                notes.add_names("case_durations", message, [name])
            else:
                _check_thousands(cells[seconds.notna()], name, notes)
                if len(endless := cells[seconds > _MOST_SECONDS]):
                    raise InputError(
                        f"column {name!r}: {notes.quote(endless)} is over a century. Correct it or "
                        "the unit in the column's name, or leave the cell empty."
                    )
                return name, seconds
    return None


def _check_thousands(cells: pd.Series, name: str, notes: Notes) -> None:
    """Refuse 1,200 unless a cell such as 12,5 shows decimal commas. If one does, refuse 1.200."""
    grouped = cells.str.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}")
    mark = "." if (cells.str.fullmatch(r"\d+,\d*") & ~grouped).any() else ","
    if len(unclear := cells[grouped & cells.str.contains(mark, regex=False)]):
        raise InputError(
            f"column {name!r}: {notes.quote(unclear)} can be read in two ways. Write durations "
            "with a decimal point, and with nothing between the thousands."
        )


def _seconds(cells: pd.Series, unit: float | None) -> pd.Series:
    codes, texts = pd.factorize(cells)
    seconds = texts.to_series().str.extract(_CLOCK).astype("float64") * [86_400, 3600, 60, 1]
    total = seconds.sum(axis=1, min_count=1)
    if unit is not None:
        numbers = texts.to_series().str.replace(",", ".").str.extract(r"^(\d+(?:\.\d*)?)$")[0]
        total = total.fillna(numbers.astype("float64") * unit)
    return pd.Series(total.to_numpy()[codes], index=cells.index)


def _belongs_to_cases(seconds: pd.Series, cases: pd.Series) -> bool:
    by_case = seconds.groupby(cases)
    return bool(by_case.nunique().max() == 1 < min(by_case.count().max(), seconds.nunique()))
