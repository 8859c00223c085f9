"""Reading a log: table, typed rows, pieces of work, durations, repairs, filters, order."""

import logging
from functools import partial
from pathlib import Path

import pandas as pd

from scenarios.calendars.calendar import Period
from scenarios.errors import located
from scenarios.files.atomic import PathLike
from scenarios.logs.attendance import Attendance
from scenarios.logs.attributes import case_attributes
from scenarios.logs.columns import header_score
from scenarios.logs.durations import estimate_durations
from scenarios.logs.event_log import EventLog, in_case_order
from scenarios.logs.filters import apply_filters
from scenarios.logs.formats import read_table
from scenarios.logs.formats.packing import LOG_SUFFIXES
from scenarios.logs.formats.table import TableOptions
from scenarios.logs.notes import Notes
from scenarios.logs.options import LogOptions
from scenarios.logs.pieces import pieces_of_work
from scenarios.logs.repairs.lengths import distrust_idle_time, distrust_zeros
from scenarios.logs.repairs.time_worked import time_worked
from scenarios.logs.repairs.untimed import place_untimed
from scenarios.logs.repairs.waits import find_waits
from scenarios.logs.rows import typed_rows
from scenarios.logs.ties import order_ties


def read_log(source: PathLike | pd.DataFrame, options: LogOptions | None = None) -> EventLog:
    """Read a CSV, XES, xlsx or Parquet file, which may be gzipped or zipped, or a data frame."""
    options, notes = options or LogOptions(), Notes()
    logger = logging.getLogger("overbook")
    place = "the data frame" if isinstance(source, pd.DataFrame) else source
    name = "log" if isinstance(source, pd.DataFrame) else _stem(Path(source))
    layout = TableOptions(partial(header_score, options=options), options.encoding, options.sheet)
    logger.info(f"Reading {place}")
    with located(place):
        table = read_table(source, layout, notes)
        rows, columns = typed_rows(table, options, notes)
        values, columns = case_attributes(table, rows["case"], columns, options.type_column, notes)
        del table  # the largest thing in memory
        logger.info("Columns: " + ", ".join(f"{role} {used!r}" for role, used in columns.items()))
        pieces = pieces_of_work(rows, notes)
        events, waits, hours = _with_durations(pieces, options, notes)
        events = apply_filters(events, options, notes)
    _note_oddities(events, notes)
    events = in_case_order(order_ties(events, notes))
    events = events.assign(**{key: events[key].dt.tz_localize("UTC") for key in ("start", "end")})
    return EventLog(name, events, columns, notes.announce(), hours, waits, options.repairs, values)


def _with_durations(
    pieces: pd.DataFrame, options: LogOptions, notes: Notes
) -> tuple[pd.DataFrame, dict[str, int], tuple[Period, ...]]:
    """The events with their `seconds`, and the waits and working hours that they show."""
    untimed = pieces["untimed"] & (not pieces["untimed"].all())
    events = estimate_durations(pieces[~untimed], notes)
    attendance, waits = Attendance(events), {}
    if options.repairs:
        events = distrust_idle_time(distrust_zeros(events, notes), notes)
        events, waits = time_worked(events, attendance, notes), find_waits(events)
    return place_untimed(events, pieces[untimed]), waits, attendance.working_hours


def _stem(path: Path) -> str:
    while path.suffix.lower() in LOG_SUFFIXES:
        path = path.with_suffix("")
    return path.name


def _note_oddities(events: pd.DataFrame, notes: Notes) -> None:
    notes.add_rows("zero_durations", "Events that take no time", events[events["seconds"] == 0])
    repeats = events[events.duplicated(["case", "activity", "resource", "start", "end"])]
    notes.add_rows("duplicates", "Exact repeats of an earlier event, kept as rework", repeats)
    for column in ("activity", "resource"):
        names = pd.Series(events[column].unique())
        bare = names.str.normalize("NFKC").str.casefold().str.replace(r"[ .]", "", regex=True)
        alike = names[bare.duplicated(keep=False)]
        message = f"Names of {column} that differ only in capitals, spaces or dots, kept apart"
        notes.add_names(f"similar_{column}_names", message, alike)
