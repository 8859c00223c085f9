"""Reading the cases to book from a table with one row a case, in priority order."""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

import numpy as np
from pandas import DataFrame, Series

from scenarios.cases.cells import TimeReader, read_probability
from scenarios.clock import Clock
from scenarios.errors import InputError, located
from scenarios.files.atomic import PathLike
from scenarios.limits import MAX_CASES
from scenarios.logs.cells import BLANKS, check_ids, tidy
from scenarios.logs.formats import read_table
from scenarios.logs.formats.table import TableOptions
from scenarios.logs.notes import Notes
from scenarios.schedule import CaseRequest

_COLUMNS = ("id", "release", "deadline", "min_feasibility", "type")
_OTHER_NAMES = {
    "case": "id",
    "case_id": "id",
    "case_type": "type",
    "release_time": "release",
    "minimum_feasibility": "min_feasibility",
}
# These may mean something else, so they are asked about.
_LIKELY_MEANT = {"due": "deadline", "arrival": "release", "earliest": "release"}
_NO_CASE = r"(```|~~~|# ).*|-{3,}|={3,}"
_FOOTER = r"(?i)(grand )?totals?:?|sum:?|\(?\d+ (rows?|cases?)\b.*"


def read_cases(source: PathLike | DataFrame, clock: Clock | None) -> tuple[CaseRequest, ...]:
    """The cases of a CSV or xlsx file or a DataFrame. Clock times need a `clock`."""
    notes = Notes()
    cases: dict[str, CaseRequest] = {}
    with located("the cases" if isinstance(source, DataFrame) else source):
        entries = _entries(source, notes)
        times = TimeReader.for_cells(
            (entry[key] for _, entry in entries for key in ("release", "deadline")), clock
        )
        for number, entry in entries:
            with located(f"{notes.place} {number}"):
                if entry["id"] in cases:
                    raise InputError(f"the id {entry['id']!r} is taken. Give each case its own.")
                cases[entry["id"]] = _case(entry, times)
    midnight = [entry["id"] for _, entry in entries if times.begins_a_day(entry["deadline"])]
    message = "Cases due at 00:00, as their day begins (a date alone means its end)"
    notes.add_names("midnight_deadlines", message, midnight)
    early = [case.id for case in cases.values() if case.release < 0]
    notes.add_names("early", "Cases released before `start`, booked from the start", early)
    notes.announce()
    return tuple(replace(case, release=max(0, case.release)) for case in cases.values())


def _entries(source: PathLike | DataFrame, notes: Notes) -> list[tuple[int, dict[str, str]]]:
    """Each row's number, and its text in each known column."""
    if isinstance(source, DataFrame) and _key(str(source.index.name)) == "id":
        source = source.reset_index()
    table = read_table(source, TableOptions(_known_columns), notes)
    positions = _positions(table.header, notes)
    rows = DataFrame({key: tidy(table.cells[at], table.guarded) for key, at in positions.items()})
    strays = _strays(rows["id"], notes)
    table.check_saved(positions.values(), skipped_rows=strays)
    rows = rows.drop(index=strays).assign(**{key: "" for key in _COLUMNS if key not in rows})
    rows = rows[list(_COLUMNS)]
    if not 1 <= len(rows) <= MAX_CASES:
        raise InputError(f"lists {len(rows):,} cases. List 1 to {MAX_CASES:,}, one a row.")
    check_ids(rows["id"], notes)
    _point_out_remarks(rows, notes)
    return [
        (number, {key: _filled(key, cell) for key, cell in zip(_COLUMNS, cells, strict=True)})
        for number, *cells in rows.itertuples()
    ]


def _strays(ids: Series, notes: Notes) -> list[int]:
    """The places of any fences, rules, comments and a last row of totals."""
    stray = ids.str.fullmatch(_NO_CASE)
    stray |= ids.str.fullmatch(_FOOTER) & (ids.index == ids[~stray].index.max())
    notes.add_values("stray_rows", "Rows of the case file that are no cases, skipped", ids[stray])
    return list(ids.index[stray])


def _point_out_remarks(rows: DataFrame, notes: Notes) -> None:
    """A lone cell below the table may be a remark, but a case is never dropped on a guess."""
    ids = rows["id"]
    table = ids[(rows.drop(columns="id") != "").any(axis=1)]
    if table.empty:
        return
    below = ids[ids.index > table.index[-1]]
    apart = below.index - table.index[-1] > np.arange(1, len(below) + 1)  # after an empty row
    wordy = below.str.count(" ") > table.str.count(" ").max()
    message = "Rows below the table that look like remarks, booked as cases all the same"
    notes.add_values("possible_remarks", message, below[wordy | apart])


def _filled(column: str, cell: str) -> str:
    """A name may be any word, even "None"."""
    return "" if column not in ("id", "type") and cell.lower() in BLANKS else cell


def _key(name: str) -> str:
    key = re.sub(r"[\W_]+", "_", name.lower()).strip("_")
    return _OTHER_NAMES.get(key, key)


def _known_columns(cells: list[str]) -> int:
    """How many columns a row names, were it the header; 0 if it lacks the id."""
    known = {_key(cell) for cell in cells if len(cell) < 100}.intersection(_COLUMNS)
    return len(known) if "id" in known else 0


def _positions(header: Sequence[str], notes: Notes) -> dict[str, int]:
    """Where each known column stands. A near miss is refused, lest a deadline go unnoticed."""
    keys = [_key(name) for name in header]
    if "id" not in keys:
        raise InputError(f"has no column 'id'. Start with a row of names: {','.join(_COLUMNS)}.")
    # Many a harmless name, such as "time" or "typist", is close to so short a word as "type".
    missing = [column for column in _COLUMNS if column not in [*keys, "type"]]
    for name, key in zip(header, keys, strict=True):
        if key in _COLUMNS and keys.count(key) > 1:
            raise InputError(f"two columns are {key!r}. Keep one.")
        meant = _LIKELY_MEANT.get(key.partition("_")[0], key)
        if key not in _COLUMNS and (close := get_close_matches(meant, missing, n=1, cutoff=0.7)):
            raise InputError(
                f"unknown column {name!r}. Did you mean {close[0]!r}? If not, rename or remove it."
            )
    others = [name for name in header if name and _key(name) not in _COLUMNS]
    notes.add_names("unused_columns", "Columns of the case file that are not used", others)
    return {key: position for position, key in enumerate(keys) if key in _COLUMNS}


def _case(entry: dict[str, str], times: TimeReader) -> CaseRequest:
    if not entry["id"]:
        raise InputError("the id is empty. Give each case one.")
    if "\n" in entry["id"] or "\r" in entry["id"]:
        raise InputError("the id runs over several lines. Close its quotes, or shorten it.")
    with located("release"):
        release = times.read(entry["release"], is_deadline=False) if entry["release"] else 0
    with located("deadline"):
        deadline = times.read(entry["deadline"], is_deadline=True) if entry["deadline"] else None
    with located("min_feasibility"):
        floor = read_probability(entry["min_feasibility"]) if entry["min_feasibility"] else None
    if deadline is not None and deadline < max(0, release):
        limit = f"the release {entry['release']}" if release > 0 else "the start"
        raise InputError(
            f"the deadline {entry['deadline']} of {entry['id']!r} is before {limit}. "
            "Move one of them."
        )
    return CaseRequest(entry["id"], release, deadline, floor, type=entry["type"] or None)
