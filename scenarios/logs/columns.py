"""Which column holds what."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from scenarios.errors import InputError, suggest
from scenarios.logs.formats.table import Table
from scenarios.logs.options import LogOptions

# The names that pm4py, Disco, Celonis, Apromore, Simod and people use, the surest first.
_USUAL_NAMES = {
    "case": "case:concept:name case_id case_key case case_number case_no case_nr case_identifier "
    "case_name trace_id trace process_instance_id process_instance incident_id ticket_id order_id",
    "activity": "concept:name activity activity_name activity_en activity_label task task_name "
    "event_name event action step activity_de activity_id",
    "resource": "org:resource resource resource_name resource_id user user_name user_id performer "
    "performed_by originator employee employee_id worker agent assignee assigned_to operator "
    "executed_by executor actor staff",
    "start": "start_timestamp time:start_timestamp start_time start_date_time time:start start "
    "started started_at start_ts timestamp_start time_start event_start event_start_time "
    "activity_start activity_start_time begin begin_time begin_timestamp start_date",
    "end": "end_timestamp complete_timestamp time:end_timestamp end_time complete_time "
    "completion_time completion_timestamp end_date_time time:complete time:end end complete "
    "completed completed_at ended ended_at end_ts timestamp_end event_end event_end_time "
    "event_time_end activity_end activity_end_time finish finished finished_at finish_time "
    "stop_time stop_timestamp stop end_date complete_date completion_date finish_date",
    "time": "time:timestamp timestamp event_time event_timestamp date_time time event_date date",
    "lifecycle": "lifecycle:transition lifecycle lifecycle_state",
}
_WORDS = {"time": "timestamp", "lifecycle": "lifecycle transition", "case": "case ID"}
WITHOUT_TIMES = (
    "A log with no times still shows the tree and its probabilities: if its rows are in order, "
    "add a column 'timestamp' that goes up by a minute a row, and then write the real durations "
    "into the scenario file."
)


def plain(name: str) -> str:
    """A column's name without case, spacing, punctuation or a remark in brackets at its end."""
    name = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=\w)\s*[(\[][^()\[\]]*[)\]]\s*$", "", name))


_RANKS = {
    role: {plain(name): rank for rank, name in enumerate(names.split())}
    for role, names in _USUAL_NAMES.items()
}


def _given(options: LogOptions) -> dict[str, str]:
    names = {role: getattr(options, f"{role}_column") for role in _RANKS if role != "time"}
    return {role: name for role, name in names.items() if name is not None}


def header_score(cells: Iterable[str], options: LogOptions) -> int:
    """How many roles a row names, were it the header; 0 if they are too few for a log."""
    names = {plain(cell) for cell in cells if len(cell) < 200}
    usual = sum(not names.isdisjoint(ranks) for ranks in _RANKS.values())
    score = usual + sum(plain(name) in names for name in _given(options).values())
    return score if score >= 3 else 0


def find_columns(table: Table, options: LogOptions) -> dict[str, int]:
    """The position of each role's column. A lone timestamp is the "end", unless named a start."""
    header, given = table.header, _given(options)
    found = {
        role: _named(header, role, name)
        for role, name in given.items()
        if name.casefold() != "none" or name in header
    }
    if table.activity is not None:
        found.setdefault("activity", table.activity)
    for role in _RANKS:
        if role == "time" and "end" in found and ("start" in found or "start" in given):
            continue
        taken = {*found.values(), *table.look_alikes}
        if role not in given | found and (column := _usual(header, role, taken)) is not None:
            found[role] = column
    if "time" in found:
        time = found.pop("time")
        if "end" not in found and "end" not in given:
            found["end"] = time
        elif "start" not in found and given.keys().isdisjoint(("start", "end")):
            found["start"] = time  # as in Celonis, whose event time has an end time beside it
    for role in ("case", "activity", "start" if "start" in found else "end"):
        if role not in found:
            raise _missing(header, role)
    return {role: found[role] for role in _RANKS if role in found}


def date_column_of(header: Sequence[str], column: int) -> int | None:
    """The column of dates that belongs to a column of times, as "Start date" to "Start time"."""
    wanted = plain(header[column]).replace("time", "date")
    others = (at for at, name in enumerate(header) if at != column and plain(name) == wanted)
    return next(others, next((at for at, name in enumerate(header) if plain(name) == "date"), None))


def _named(header: Sequence[str], role: str, name: str) -> int:
    matches = [at for at, cell in enumerate(header) if cell == name] or [
        at for at, cell in enumerate(header) if plain(cell) == plain(name) != ""
    ]
    if not matches:
        raise InputError(f"`{role}_column`: there is no column {name!r}. {suggest(name, header)}")
    if len(matches) > 1:
        raise InputError(f"`{role}_column`: several columns are called {name!r}. Rename one.")
    return matches[0]


def _usual(header: Sequence[str], role: str, taken: Iterable[int]) -> int | None:
    ranks = _RANKS[role]
    free = sorted(set(range(len(header))) - set(taken))
    ranked = sorted((ranks[plain(header[at])], at) for at in free if plain(header[at]) in ranks)
    if len(ranked) > 1 and ranked[0][0] == ranked[1][0]:
        first, second = (header[at] for _, at in ranked[:2])
        raise InputError(
            f"both {first!r} and {second!r} could be the {_WORDS.get(role, role)}. "
            f"Name one with `{'end' if role == 'time' else role}_column`, or remove the other."
        )
    return ranked[0][1] if ranked else None


def _missing(header: Sequence[str], role: str) -> InputError:
    names = [repr(name[:40]) for name in header if name]
    listed = ", ".join(names[:20]) + (", …" if len(names) > 20 else "")
    word = _WORDS.get("time" if role == "end" else role, role)
    return InputError(
        f"no column looks like the {word}. Name one of {listed} with `{role}_column`."
        + (f" {WITHOUT_TIMES}" if role == "end" else "")
    )
