"""Reading the cases to book from a table with one row a case, in priority order."""

from __future__ import annotations

import logging
import os
from dataclasses import replace
from difflib import get_close_matches
from typing import TYPE_CHECKING

from scenarios.cases.cells import TimeReader, read_probability
from scenarios.cases.table import COLUMNS, Row, column_key, read_rows
from scenarios.clock import Clock
from scenarios.errors import InputError, located
from scenarios.files.atomic import PathLike
from scenarios.limits import MAX_CASES
from scenarios.schedule import CaseRequest

if TYPE_CHECKING:
    from pandas import DataFrame

logger = logging.getLogger("overbook")


def read_cases(source: PathLike | DataFrame, clock: Clock | None) -> tuple[CaseRequest, ...]:
    """The cases of a CSV or xlsx file or a DataFrame. Clock times need a `clock`."""
    name = source if isinstance(source, str | os.PathLike) else "cases"
    with located(name):
        header, *rows = read_rows(source)
        if not 1 <= len(rows) <= MAX_CASES:
            raise InputError(f"lists {len(rows):,} cases. List 1 to {MAX_CASES:,}, one a row.")
        positions = _positions(header)
        entries = {row.number: _entry(row, header, positions) for row in rows}
        times = TimeReader.for_cells(
            (entry[key] for entry in entries.values() for key in ("release", "deadline")), clock
        )
        cases: dict[str, CaseRequest] = {}
        for number, entry in entries.items():
            with located(f"row {number}"):
                if entry["id"] in cases:
                    raise InputError(f"the id {entry['id']!r} is taken. Give each case its own.")
                cases[entry["id"]] = _case(entry, times)
    if early := [case.id for case in cases.values() if case.release < 0]:
        logger.warning(
            f"Cases released before --start are booked from the start: {len(early)}, "
            f"such as {early[0]!r}."
        )
    return tuple(replace(case, release=max(0, case.release)) for case in cases.values())


def _positions(header: Row) -> dict[str, int]:
    """Where each known column stands. A near miss is refused, lest a deadline go unnoticed."""
    keys = [column_key(name) for name in header.cells]
    missing = [column for column in COLUMNS if column not in keys]
    for name, key in zip(header.cells, keys, strict=True):
        if key in COLUMNS and keys.count(key) > 1:
            raise InputError(f"row {header.number}: two columns are {key!r}. Keep one.")
        if key not in COLUMNS and (close := get_close_matches(key, missing, n=1, cutoff=0.7)):
            raise InputError(
                f"row {header.number}: unknown column {name!r}. Did you mean {close[0]!r}? "
                "If not, rename or remove it."
            )
    if others := [name for name in header.cells if name and column_key(name) not in COLUMNS]:
        logger.warning(
            f"Columns of the case file that are not used: {', '.join(map(repr, others))}. "
            f"Overbook reads {', '.join(COLUMNS)}."
        )
    return {key: position for position, key in enumerate(keys) if key in COLUMNS}


def _entry(row: Row, header: Row, positions: dict[str, int]) -> dict[str, str]:
    if len(row.cells) > len(header.cells):
        raise InputError(
            f"row {row.number}: has {len(row.cells)} values under {len(header.cells)} columns. "
            "Put quotes around a value that holds the separator."
        )
    given = {key: row.cells[at] for key, at in positions.items() if at < len(row.cells)}
    return dict.fromkeys(COLUMNS, "") | given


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
    return CaseRequest(entry["id"], release, deadline, floor)
