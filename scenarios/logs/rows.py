"""From a table of text to typed rows, with every doubtful row counted."""

import pandas as pd

from scenarios.errors import InputError
from scenarios.logs.cells import tidy
from scenarios.logs.columns import date_column_of, find_columns, plain
from scenarios.logs.date_fields import split_dates
from scenarios.logs.dates import read_dates
from scenarios.logs.formats.table import Table
from scenarios.logs.lifecycle import looks_like_lifecycle
from scenarios.logs.notes import Notes
from scenarios.logs.options import LogOptions

# What exports write for no resource. "NA" and "Nan" are not here: they can be somebody's name.
_NOBODY = ["NOT_SET", "__INVALID__", "nan", "NaN", "null", "NULL", "None", "<NA>", "#N/A", "\\N"]
_TIME_OF_DAY = r"\s*\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([AaPp][Mm])?\s*"
_MIDNIGHT = r"[T ]00:00:00(\.0+)?$"


def typed_rows(
    table: Table, options: LogOptions, notes: Notes
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The usable rows, and the name of the column that was used for each role.

    Rows have a `case`, `activity`, `resource` and `day`, and a `start`, an `end` or both. Where
    the log tells them, they also have a `lifecycle` transition and an activity `instance`.
    """
    columns = _columns(table, options)
    names = {role: table.header[at] for role, at in columns.items() if role != "instance"}
    _point_out_gaps(table, columns, options, notes)
    texts = {role: at for role, at in columns.items() if role not in ("start", "end")}
    rows = pd.DataFrame({role: tidy(table.cells[at], table.guarded) for role, at in texts.items()})
    rows = _named_rows(rows, names, notes)
    rows["resource"] = _resources(rows, notes) if "resource" in rows else ""

    written = {}
    for role in ("start", "end"):
        if role in columns:
            names[role], text = _time_text(table, columns[role])
            written[names[role]] = text.loc[rows.index]
    times = read_dates(written, options.day_first, notes)
    blank = pd.DataFrame(index=rows.index, columns=["utc", "local"], dtype="datetime64[us]")
    start, end = (times[names[role]] if role in names else blank for role in ("start", "end"))
    day = start["local"].fillna(end["local"]).dt.normalize()
    rows = rows.assign(start=start["utc"], end=end["utc"], day=day)
    notes.add_rows("missing_time", "Rows without a time, dropped", rows[day.isna()])
    if day.isna().all():
        raise InputError(
            "has no row with a case, an activity and a time. Check that the columns are right "
            f"({', '.join(f'--{role}-column {name!r}' for role, name in names.items())})."
        )
    return rows[day.notna()], names


def _columns(table: Table, options: LogOptions) -> dict[str, int]:
    columns = find_columns(table.header, options)
    may_pair = options.lifecycle_column is None and not columns.keys() >= {"start", "end"}
    for at, name in enumerate(table.header):
        if at in columns.values():
            continue
        if plain(name) in ("conceptinstance", "activityinstance", "activityinstanceid"):
            columns["instance"] = at
        elif may_pair and looks_like_lifecycle(table.cells[at], table.cells[columns["case"]]):
            columns.setdefault("lifecycle", at)
    return columns


def _point_out_gaps(
    table: Table, columns: dict[str, int], options: LogOptions, notes: Notes
) -> None:
    """A role without a column may only have an unusual name: say which columns are left."""
    spare = [at for at, name in enumerate(table.header) if name and at not in columns.values()]
    if "resource" not in columns and options.resource_column is None:
        message = "No column looks like the resource (see --resource-column). Unused columns"
        notes.add_names("no_resource_column", message, (table.header[at] for at in spare))
    if not columns.keys() >= {"start", "end"} and options.start_column is None:
        message = "Unused columns of times (see --start-column and --end-column)"
        timed = (at for at in spare if (split_dates(table.cells[at].head(20))["micros"] > 0).any())
        notes.add_names("unused_times", message, (table.header[at] for at in timed))


def _named_rows(rows: pd.DataFrame, names: dict[str, str], notes: Notes) -> pd.DataFrame:
    header = (rows["case"] == names["case"]) & (rows["activity"] == names["activity"])
    notes.add_rows("repeated_header", "Repeats of the header, dropped", rows[header])
    nameless = (rows["case"] == "") | (rows["activity"] == "")
    notes.add_rows("missing_name", "Rows without a case or an activity, dropped", rows[nameless])
    rows = rows[~header & ~nameless]
    if len(rounded := rows["case"][rows["case"].str.fullmatch(r"\d[.,]\d{1,5}E\+\d\d")]):
        raise InputError(
            f"{notes.quote(rounded)} is a case ID that a spreadsheet has rounded, so cases would "
            "merge. Export the log again with that column formatted as text."
        )
    return rows


def _resources(rows: pd.DataFrame, notes: Notes) -> pd.Series:
    written = rows["resource"]
    resources = written.str.replace(r"^(\d+)[.,]0$", r"\1", regex=True)
    message = "Resources written as decimals, read as whole numbers"
    notes.add_values("decimal_resources", message, written[resources != written])
    resources = resources.mask(resources.isin(_NOBODY), "")
    message = "Rows without a resource, kept for the control flow only"
    notes.add_rows("missing_resource", message, rows[resources == ""])
    return resources


def _time_text(table: Table, column: int) -> tuple[str, pd.Series]:
    """A time column's name and text. Times of day are joined with their column of dates."""
    name, text = table.header[column], table.cells[column]
    sample = text[text != ""].head(100)
    dates = date_column_of(table.header, column)
    if dates is None or sample.empty or not sample.str.fullmatch(_TIME_OF_DAY).all():
        return name, text
    days = table.cells[dates].str.strip().str.replace(_MIDNIGHT, "", regex=True)
    return f"{table.header[dates]} + {name}", (days + " " + text.str.strip()).where(text != "", "")
