"""Event logs: reading them as people have them, and writing them for other tools."""

from scenarios.logs.event_log import Event, EventLog, Trace, Variants
from scenarios.logs.formats import is_log
from scenarios.logs.notes import Note
from scenarios.logs.options import LogOptions
from scenarios.logs.reading import read_log
from scenarios.logs.writing import write_log

__all__ = [
    "Event",
    "EventLog",
    "LogOptions",
    "Note",
    "Trace",
    "Variants",
    "is_log",
    "read_log",
    "write_log",
]
