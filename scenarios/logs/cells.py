"""Names in cells: safe in a spreadsheet on the way out, and tidied on the way in."""

import re
import unicodedata

import pandas as pd

from scenarios.errors import InputError
from scenarios.logs.notes import Notes

# Apostrophes count too, so that guarding can be undone whatever the name is.
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_KEPT_DIGITS = re.compile(r'="(\d+)"')  # how exports keep a spreadsheet from making 007 a 7
_ROUNDED = r"\d[.,]\d{1,5}E\+\d\d"
# What exports write for no time or number.
BLANKS = ("", "-", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n")


def guard(name: str) -> str:
    """`name` with an apostrophe in front if a spreadsheet would take it for a formula."""
    return f"'{name}" if _FORMULA.match(name) else name


def unguard(cell: str) -> str:
    """The name that `guard` made `cell` from."""
    if digits := _KEPT_DIGITS.fullmatch(cell):
        return digits[1]
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def tidy(cells: pd.Series, guarded: bool) -> pd.Series:
    """Names without outer spaces, and spelt alike where they look alike."""
    codes, names = pd.factorize(cells)
    tidied = [
        unicodedata.normalize("NFC", name).replace("\xa0", " ").strip().strip("\ufeff\u200b")
        for name in names.tolist()
    ]
    unique = pd.array(list(map(unguard, tidied)) if guarded else tidied, dtype="str")
    return pd.Series(unique.take(codes), index=cells.index)


def check_ids(ids: pd.Series, notes: Notes) -> None:
    """Refuse case IDs such as 1.23457E+11."""
    if len(rounded := ids[ids.str.fullmatch(_ROUNDED)]):
        raise InputError(
            f"{notes.quote(rounded)} is a case ID that a spreadsheet has rounded, so cases would "
            "merge. Export the file again with that column formatted as text."
        )
