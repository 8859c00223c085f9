"""From a table of text to typed rows, with every doubtful row counted."""

import numpy as np
import pandas as pd

from scenarios.errors import InputError
from scenarios.logs.bpaf import states_as_transitions
from scenarios.logs.cells import check_ids, tidy
from scenarios.logs.columns import WITHOUT_TIMES, date_column_of, find_columns, plain
from scenarios.logs.date_fields import split_dates
from scenarios.logs.dates import read_dates, with_blanks
from scenarios.logs.duration_column import stated_seconds
from scenarios.logs.formats.table import Table
from scenarios.logs.notes import Notes
from scenarios.logs.options import LogOptions
from scenarios.logs.repairs.lengths import drop_instant_starts
from scenarios.logs.repairs.untimed import keep_unknown, mark_untimed
from scenarios.logs.resources import read_resources, says_nobody
from scenarios.logs.transitions import holds_statuses, looks_like_lifecycle, split_transitions

_TIMES = ("start", "end")
_COMPACT_TIME = r"[0-2]\d[0-5]\d[0-5]\d"
_TIME_OF_DAY = r"\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([AaPp][Mm])?\s*(Z|[+-][\d:]+)?|" + _COMPACT_TIME
_MIDNIGHT = r"[T ]00:00:00(\.0+)?$"


def typed_rows(
    table: Table, options: LogOptions, notes: Notes
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The usable rows, and the name of the column that was used for each role.

    Rows have a `case`, `activity`, `resource` and `day`, and a `start`, an `end` or both. They have
    their clock's `offset`, their position as `row`, and `untimed` if they lack a time of day.
    Where the log tells them, they also have a `lifecycle` transition, an activity `instance` and
    their `stated_seconds`.
    """
    columns = _columns(table, options)
    table.check_saved(columns.values())
    names = {role: table.header[at] for role, at in columns.items() if role != "instance"}
    _point_out_gaps(table, columns, options, notes)
    texts = {role: at for role, at in columns.items() if role not in _TIMES}
    rows = pd.DataFrame({role: tidy(table.cells[at], table.guarded) for role, at in texts.items()})
    rows = _named_rows(rows, names, notes)
    if "resource" in rows and options.repairs:
        blank = says_nobody(table.cells[columns["resource"]], table.guarded)
        rows["resource"] = rows["resource"].mask(blank.loc[rows.index], "")
    rows["resource"] = read_resources(rows, notes) if "resource" in rows else ""
    if _one_time(columns) and "lifecycle" not in rows and options.lifecycle_column is None:
        rows = split_transitions(rows, notes)

    timed = {role: _time_text(table, at) for role, at in columns.items() if role in _TIMES}
    names |= {role: name for role, (name, _) in timed.items()}
    rows = _timed_rows(rows, timed, options, notes)
    if rows.empty:
        used = (f"`{role}_column={name!r}`" for role, name in names.items() if role in columns)
        raise InputError(
            "has no row with a case, an activity and a time. "
            f"Check that the columns are right ({', '.join(used)}). {WITHOUT_TIMES}"
        )
    rows = states_as_transitions(rows)
    if "lifecycle" in rows and options.lifecycle_column is None and holds_statuses(rows):
        message = "Rows with a status, not a transition, beside a start and an end, taken as work"
        notes.add_values("statuses", message, rows.pop("lifecycle"))
        del names["lifecycle"]
    if options.repairs:
        rows = drop_instant_starts(rows, notes)
    one_time = _one_time(columns) or rows["start"].isna().all()
    stated = one_time and _needs_durations(rows, options)
    if stated and (found := stated_seconds(table, rows["case"], notes)):
        names["duration"], rows["stated_seconds"] = found
    return rows.assign(row=np.arange(len(rows))), names


def written_rows(table: Table, options: LogOptions, notes: Notes) -> pd.DataFrame:
    """The rows that have a case and an activity, as text. A resource or a time may be empty."""
    columns = _columns(table, options)
    table.check_saved(columns.values())
    rows = pd.DataFrame(
        {
            role: tidy(
                _time_text(table, at)[1] if role in _TIMES else table.cells[at], table.guarded
            )
            for role, at in columns.items()
        }
    )
    rows = rows.assign(**{role: "" for role in ("resource", *_TIMES) if role not in rows})
    return _named_rows(rows, {role: table.header[at] for role, at in columns.items()}, notes)


def _timed_rows(
    rows: pd.DataFrame,
    timed: dict[str, tuple[str, pd.Series]],
    options: LogOptions,
    notes: Notes,
) -> pd.DataFrame:
    """The rows that have a time. `timed` has the name and text of the start, the end or both."""
    written = {name: text.loc[rows.index] for name, text in timed.values()}
    times = read_dates(written, options.day_first, notes, options.repairs)
    blank = with_blanks(None, rows.index)
    start, end = (times[timed[role][0]] if role in timed else blank for role in _TIMES)
    local = start["local"].fillna(end["local"])
    offset = local - start["utc"].fillna(end["utc"])
    rows = rows.assign(
        start=start["utc"], end=end["utc"], day=local.dt.normalize(), offset=offset, untimed=False
    )
    if options.repairs:
        rows = mark_untimed(rows, start, end, notes)
        if not _has_transitions(rows):  # half a pair is better lost than misplaced
            unknown = local.isna() & (start["placeholder"] | end["placeholder"])
            rows = keep_unknown(rows, unknown, notes)
    notes.add_rows("missing_time", "Rows without a time, dropped", rows[rows["day"].isna()])
    return rows.dropna(subset="day")


def _one_time(columns: dict[str, int]) -> bool:
    return not all(role in columns for role in _TIMES)


def _has_transitions(rows: pd.DataFrame) -> bool:
    return "lifecycle" in rows and rows["lifecycle"].nunique() > 1


def _needs_durations(rows: pd.DataFrame, options: LogOptions) -> bool:
    """Whether there are no transitions to pair, and no option asks for estimates."""
    given = (options.start_column or "", options.end_column or "")
    return not _has_transitions(rows) and "none" not in map(str.casefold, given)


def _columns(table: Table, options: LogOptions) -> dict[str, int]:
    columns = find_columns(table, options)
    may_pair = options.lifecycle_column is None and _one_time(columns)
    owners = (table.cells[columns["case"]], table.cells[columns["activity"]])
    for at, name in enumerate(table.header):
        if at in columns.values() or at in table.look_alikes:
            continue
        if plain(name) in ("conceptinstance", "activityinstance", "activityinstanceid"):
            columns["instance"] = at
        elif may_pair and looks_like_lifecycle(table.cells[at], *owners):
            columns.setdefault("lifecycle", at)
    return columns


def _point_out_gaps(
    table: Table, columns: dict[str, int], options: LogOptions, notes: Notes
) -> None:
    """A role without a column may only have an unusual name: say which columns are left."""
    spare = [at for at, name in enumerate(table.header) if name and at not in columns.values()]
    if "resource" not in columns and options.resource_column is None:
        message = "No column looks like the resource (see `resource_column`). Unused columns"
        notes.add_names("no_resource_column", message, (table.header[at] for at in spare))
    if _one_time(columns) and options.start_column is None:
        message = "Unused columns of times (see `start_column` and `end_column`)"
        timed = (at for at in spare if (split_dates(table.cells[at].head(20))["micros"] > 0).any())
        notes.add_names("unused_times", message, (table.header[at] for at in timed))


def _named_rows(rows: pd.DataFrame, names: dict[str, str], notes: Notes) -> pd.DataFrame:
    header = (rows["case"] == names["case"]) & (rows["activity"] == names["activity"])
    notes.add_rows("repeated_header", "Repeats of the header, dropped", rows[header])
    nameless = (rows["case"] == "") | (rows["activity"] == "")
    notes.add_rows("missing_name", "Rows without a case or an activity, dropped", rows[nameless])
    if len(caseless := rows[(rows["case"] == "") & (rows["activity"] != "")]) > len(rows) / 2:
        raise InputError(
            f"most rows have no case, such as {notes.place} {caseless.index[0]}. Give every row "
            "its case (merged cells fill only their first), or name another `case_column`."
        )
    check_ids(rows["case"], notes)
    return rows[~header & ~nameless]


def _time_text(table: Table, column: int) -> tuple[str, pd.Series]:
    """A time column's name and text. Times of day are joined with their column of dates."""
    name, text = table.header[column], table.cells[column]
    if (dates := date_column_of(table.header, column)) is None:
        return name, text
    text = text.str.strip()
    if text.str.fullmatch(_COMPACT_TIME).any():  # a column of numbers has 073000 as 73000
        text = text.mask(text.str.isdigit(), text.str.pad(6, fillchar="0"))
    bare = text.str.fullmatch(_TIME_OF_DAY)
    if not bare.any():
        return name, text
    table.check_saved([dates])
    days = table.cells[dates].str.strip().str.replace(_MIDNIGHT, "", regex=True)
    return f"{table.header[dates]} + {name}", text.mask(bare, days + " " + text)
