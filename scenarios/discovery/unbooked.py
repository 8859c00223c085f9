"""Rows that are no work: artificial starts and ends, and cases that did not come."""

import re
from collections import Counter

from scenarios.errors import InputError, suggest
from scenarios.logs import EventLog
from scenarios.logs.notes import Notes

_NEARLY_ALL = 0.95
_MOST_CASES = 0.5  # have the marker; the log's edges may have cut it from the others
_MARKER = re.compile(
    r"[\W_]*((artificial|case|process|trace)[\W_]*)?(start|begin|end)([\W_]*(event|case))?[\W_]*"
    r"|[▶■]",
    re.IGNORECASE,
)
_NO_SHOW = re.compile(r"no[\W_]*show|did[\W_]*not[\W_]*(come|attend)|dna", re.IGNORECASE)


def find_markers(log: EventLog, notes: Notes) -> tuple[str, ...]:
    """Activities that only open or close cases, with two signs of three that they are no work.

    The signs are a name like "Start", no time, and nobody who does anything else.
    """
    events, traces = log.events, [trace for trace in log.traces.values() if trace]
    instant = (events["start"] == events["end"]) | (events["seconds"] == 0)
    sides = [Counter(trace[side] for trace in traces).most_common(1)[0] for side in (0, -1)]
    outer = {
        name
        for name, cases in sides
        if cases > _MOST_CASES * len(traces)
        and cases >= _NEARLY_ALL * (events["activity"] == name).sum()
    }
    inner = ~events["activity"].isin(outer)
    if not inner.any():
        return ()
    workers = set(events.loc[inner, "resource"].unique())
    timed = instant[inner].mean() < _NEARLY_ALL
    markers = []
    for name in sorted(outer):
        own = events["activity"] == name
        doers, named = set(events.loc[own, "resource"].unique()), bool(_MARKER.fullmatch(name))
        no_time = instant[own].mean() >= _NEARLY_ALL and (timed or named)
        nobody = len(doers) == 1 and (doers.isdisjoint(workers) or (named and doers == {""}))
        lasts = events.loc[own, "seconds"].median() > 1 and "start" in log.columns
        if sum(map(bool, (named, no_time, nobody and not lasts))) >= 2:
            markers.append(name)
    message = "Activities that only mark a case's start or end, given no slot"
    notes.add_names("markers", message, markers)
    return tuple(markers)


def no_show_share(log: EventLog, no_show: str | None, notes: Notes) -> float:
    """The share of cases with the activity `no_show`."""
    names = sorted(log.events["activity"].unique())
    if no_show is None:
        message = 'Activities that may mean "did not come", booked like work (see `no_show`)'
        notes.add_names("possible_no_shows", message, filter(_NO_SHOW.fullmatch, names))
        return 0.0
    if no_show not in names:
        raise InputError(f"`no_show`: no activity is called {no_show!r}. {suggest(no_show, names)}")
    if len(names) == 1:
        raise InputError(
            f"`no_show`: {no_show!r} is the only activity. Give a log with work in it."
        )
    absent = [case for case, trace in log.traces.items() if no_show in trace]
    notes.add_names("no_shows", f"Cases that did not come; {no_show!r} gets no slot", absent)
    return len(absent) / len(log.traces)
