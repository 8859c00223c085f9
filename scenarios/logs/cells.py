"""Names in cells: safe in a spreadsheet on the way out, and tidied on the way in."""

import re
import unicodedata

import pandas as pd

# Apostrophes count too, so that guarding can be undone whatever the name is.
_FORMULA = re.compile(r"'*\s*[=+\-@]")


def guard(name: str) -> str:
    """`name` with an apostrophe in front if a spreadsheet would take it for a formula."""
    return f"'{name}" if _FORMULA.match(name) else name


def unguard(cell: str) -> str:
    """The name that `guard` made `cell` from."""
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
