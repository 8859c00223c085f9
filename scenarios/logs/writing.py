"""Writing a log as CSV or XES, with pm4py's names for the columns."""

import csv
import gzip
import io
import re
from collections.abc import Iterable
from contextlib import nullcontext
from datetime import UTC, datetime
from itertools import chain, groupby, islice
from pathlib import Path
from typing import IO

from scenarios.errors import InputError, located
from scenarios.files.atomic import PathLike, replacing
from scenarios.logs.cells import guard
from scenarios.logs.event_log import Event, Value
from scenarios.logs.formats.xml import attribute

_COLUMNS = ("concept:name", "org:resource", "start_timestamp", "time:timestamp")
_EXTENSIONS = {"Concept": "concept", "Organizational": "org", "Time": "time"}


def case_of_run(run: int, case: str) -> str:
    """A case's ID in a log of several simulated runs."""
    return f"run-{run}/{case}"


def is_of_a_run(case: object) -> bool:
    return bool(re.match(r"run-\d+/", str(case)))


def write_log(events: Iterable[Event], path: PathLike) -> None:
    """Stream `events` to a file atomically, as its name says: .csv or .xes, perhaps with .gz.

    Each case's events must come together, and all must have the same `extra` keys. Times keep
    their offsets and are written to the millisecond.
    """
    name = Path(path).name.lower()
    write = {".csv": _write_csv, ".xes": _write_xes}.get(Path(name.removesuffix(".gz")).suffix)
    if write is None:
        raise InputError(f"{path}: is no name for a log. End it in .csv, .xes, .csv.gz or .xes.gz.")
    with replacing(path) as draft, located(path), draft.open("wb") as file:
        # With no name and no time inside, equal logs give equal files.
        packed = gzip.GzipFile("", "wb", 6, file, 0) if name.endswith(".gz") else nullcontext(file)
        with packed as stream, io.TextIOWrapper(stream, "utf-8", newline="") as text:
            write(events, text)


def _values(event: Event) -> dict[str, Value]:
    usual = (event.activity, event.resource, event.start, event.end)
    return {**dict(zip(_COLUMNS, usual, strict=True)), **event.extra}


def _text(value: Value) -> str:
    if isinstance(value, datetime):
        return value.replace(tzinfo=value.tzinfo or UTC).isoformat(timespec="milliseconds")
    return str(value)


def _write_csv(events: Iterable[Event], text: IO[str]) -> None:
    rest = iter(events)
    first = list(islice(rest, 1))
    writer = csv.writer(text)
    writer.writerow(["case:concept:name", *_COLUMNS, *(first[0].extra if first else ())])
    for event in chain(first, rest):
        values = (event.case, *_values(event).values())
        writer.writerow(guard(cell) if isinstance(cell, str) else _text(cell) for cell in values)


def _write_xes(events: Iterable[Event], text: IO[str]) -> None:
    # One event with both times: from separate start and complete events, pm4py mines false loops.
    text.write('<?xml version="1.0" encoding="UTF-8"?>\n')
    text.write('<log xes.version="1849-2016" xmlns="http://www.xes-standard.org/">\n')
    for name, prefix in _EXTENSIONS.items():
        address = f"http://www.xes-standard.org/{prefix}.xesext"
        text.write(f' <extension name="{name}" prefix="{prefix}" uri="{address}"/>\n')
    for case, trace in groupby(events, key=lambda event: event.case):
        text.write(f" <trace>\n  {_element('concept:name', case)}\n")
        for event in trace:
            elements = (_element(*item) for item in _values(event).items() if item[1] != "")
            text.write(f"  <event>{''.join(elements)}</event>\n")
        text.write(" </trace>\n")
    text.write("</log>\n")


def _element(key: str, value: Value) -> str:
    tag = "date" if isinstance(value, datetime) else "int" if isinstance(value, int) else "string"
    return f"<{tag} key={attribute(key)} value={attribute(_text(value))}/>"
