"""Who did the work, and the many ways to write nobody."""

import pandas as pd

from scenarios.logs.notes import Notes

# What programs write for no resource. "NA" and "Nan" are not here: they can be somebody's name.
_NULLS = ["NOT_SET", "__INVALID__", "nan", "NaN", "null", "NULL", "None", "<NA>", "#N/A", "\\N"]
_WORDS = r"[(<\[]?(n/a|none|blank|empty|unknown|unassigned|nobody)[)>\]]?"


def says_nobody(cells: pd.Series, guarded: bool) -> pd.Series:
    """The cells in which people wrote that there is none. In a `guarded` table, a dash does too."""
    return cells.str.strip().str.lower().str.fullmatch(_WORDS + r"|[-–?]+" * guarded)


def read_resources(rows: pd.DataFrame, notes: Notes) -> pd.Series:
    """Each row's resource; empty for nobody."""
    written = rows["resource"]
    resources = written.str.replace(r"^(\d+)[.,]0$", r"\1", regex=True)
    message = "Resources written as decimals, read as whole numbers"
    notes.add_values("decimal_resources", message, written[resources != written])
    resources = resources.mask(resources.isin(_NULLS), "")
    message = "Rows without a resource, kept for the control flow only"
    notes.add_rows("missing_resource", message, rows[resources == ""])
    return resources
