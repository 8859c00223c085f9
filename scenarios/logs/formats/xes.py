"""XES, the IEEE format for event logs."""

from typing import IO

import pandas as pd

from scenarios.errors import InputError
from scenarios.logs.formats.table import CHUNK_ROWS, Table, TableOptions, check_rows
from scenarios.logs.formats.xes_keys import CASE, Classifier, standard_table
from scenarios.logs.formats.xml import parse_xml
from scenarios.logs.notes import Notes


def read_xes(file: IO[bytes], options: TableOptions, notes: Notes) -> Table:
    """One row an event. As in pm4py, a trace's attributes are columns that start with "case:"."""
    notes.place = "event"
    reader = _Reader()
    parse_xml(file, reader.start, reader.end, notes, options.encoding)
    reader.store_rows()
    if not reader.event_count:
        raise InputError("has no events. Give a log with at least one.")
    notes.add_names("empty_cases", "Cases without events, dropped", reader.empty)
    message = "Traces with the name of an earlier one, kept as cases of their own"
    notes.add_names("repeated_case_ids", message, reader.repeated)
    cells = pd.concat(reader.chunks).fillna("")
    cells = cells.set_axis(range(1, len(cells) + 1))
    return standard_table(cells, reader.defaults, reader.classifiers, notes)


class _Reader:
    def __init__(self) -> None:
        self.path: list[str] = []  # the open elements
        self.case: dict[str, str] = {}
        self.events: list[dict[str, str]] = []  # of the open trace
        self.rows: list[dict[str, str]] = []
        self.chunks: list[pd.DataFrame] = []
        self.event_count = 0
        self.names: set[str] = set()
        self.empty: list[str] = []
        self.repeated: list[str] = []
        self.classifiers: list[Classifier] = []
        self.defaults: dict[str, str] = {}  # the events' global attributes
        self.of_events = False  # whether the last declaration is about events, not traces

    def start(self, tag: str, values: dict[str, str]) -> None:
        path = self.path
        if len(path) == 3 and path[2] == "event":
            if "key" in values:
                self.events[-1][values["key"]] = values.get("value", "")
        elif tag == "event":
            if path != ["log", "trace"]:
                raise InputError("has an <event> outside any <trace>. Export it with its cases.")
            self.events.append({})
            self.event_count += 1
            check_rows(self.event_count)
        elif len(path) == 2 and path[1] == "trace" and "key" in values:
            self.case[f"case:{values['key']}"] = values.get("value", "")
        elif len(path) == 1 and tag in ("global", "classifier"):
            self.of_events = values.get("scope", "event") == "event"
            if tag == "classifier" and self.of_events:
                self.classifiers.append(Classifier(values.get("name", ""), values.get("keys", "")))
        elif path == ["log", "global"]:
            if self.of_events and tag == "string" and "key" in values:
                self.defaults[values["key"]] = values.get("value", "")
        elif not path and tag != "log":
            raise InputError(
                f"is XML that starts with <{tag}>, not an XES log. Give a log; "
                "a PTML or BPMN model goes with `model`."
            )
        path.append(tag)

    def end(self, tag: str) -> None:
        self.path.pop()
        if tag == "trace" and len(self.path) == 1:
            self.case[CASE] = self._own_name()
            if not self.events:
                self.empty.append(self.case[CASE])
            self.rows.extend(event | self.case for event in self.events)
            self.case, self.events = {}, []
            if len(self.rows) >= CHUNK_ROWS:
                self.store_rows()

    def store_rows(self) -> None:
        if self.rows:
            self.chunks.append(pd.DataFrame(self.rows, dtype="str"))
            self.rows = []

    def _own_name(self) -> str:
        label = f"trace {len(self.names) + 1}"
        name = self.case.get(CASE, "").strip() or label
        if name in self.names:
            self.repeated.append(name)
            name = f"{name} ({label})"
        self.names.add(name)
        return name
