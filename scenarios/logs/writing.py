"""Writing a log as CSV or XES, with pm4py's names for the columns."""

import csv
import gzip
import io
from collections.abc import Iterator
from contextlib import nullcontext
from itertools import groupby
from pathlib import Path
from typing import IO

import numpy as np

from scenarios.errors import InputError, located
from scenarios.files.atomic import PathLike, replacing
from scenarios.logs.cells import guard
from scenarios.logs.event_log import EventLog
from scenarios.logs.formats.xml import attribute

_COLUMNS = (
    "case:concept:name",
    "concept:name",
    "org:resource",
    "start_timestamp",
    "time:timestamp",
)
_EXTENSIONS = {"Concept": "concept", "Organizational": "org", "Time": "time"}


def write_log(log: EventLog, path: PathLike) -> None:
    """Write `log` atomically, as the name says: .csv or .xes, either with .gz after it."""
    name = Path(path).name.lower()
    write = {".csv": _write_csv, ".xes": _write_xes}.get(Path(name.removesuffix(".gz")).suffix)
    if write is None:
        raise InputError(f"{path}: is no name for a log. End it in .csv, .xes, .csv.gz or .xes.gz.")
    with replacing(path) as draft, located(path), draft.open("wb") as file:
        # With no name and no time inside, equal logs give equal files.
        packed = gzip.GzipFile("", "wb", 6, file, 0) if name.endswith(".gz") else nullcontext(file)
        with packed as stream, io.TextIOWrapper(stream, "utf-8", newline="") as text:
            write(log, text)


def _rows(log: EventLog) -> Iterator[tuple[str, ...]]:
    names = [log.events[column].tolist() for column in ("case", "activity", "resource")]
    moments = np.array([log.events[key].dt.tz_localize(None) for key in ("start", "end")], "M8[us]")
    unit = next(
        unit for unit in ("s", "ms", "us") if (moments.astype(f"M8[{unit}]") == moments).all()
    )
    times = np.char.add(moments.astype(f"M8[{unit}]").astype(str), "+00:00").tolist()
    return zip(*names, *times, strict=True)


def _write_csv(log: EventLog, text: IO[str]) -> None:
    writer = csv.writer(text)
    writer.writerow(_COLUMNS)
    writer.writerows(map(guard, row) for row in _rows(log))


def _write_xes(log: EventLog, text: IO[str]) -> None:
    # One event with both times: from separate start and complete events, pm4py mines false loops.
    text.write('<?xml version="1.0" encoding="UTF-8"?>\n')
    text.write('<log xes.version="1849-2016" xmlns="http://www.xes-standard.org/">\n')
    for name, prefix in _EXTENSIONS.items():
        address = f"http://www.xes-standard.org/{prefix}.xesext"
        text.write(f' <extension name="{name}" prefix="{prefix}" uri="{address}"/>\n')
    text.write(f" {_string('concept:name', log.name)}\n")
    for case, rows in groupby(_rows(log), key=lambda row: row[0]):
        text.write(f" <trace>\n  {_string('concept:name', case)}\n")
        for _, activity, resource, start, end in rows:
            text.write(
                f"  <event>{_string('concept:name', activity)}"
                f"{_string('org:resource', resource) if resource else ''}"
                f'<date key="start_timestamp" value="{start}"/>'
                f'<date key="time:timestamp" value="{end}"/></event>\n'
            )
        text.write(" </trace>\n")
    text.write("</log>\n")


def _string(key: str, value: str) -> str:
    return f'<string key="{key}" value={attribute(value)}/>'
