"""Lengths that are no measure of work: zeros, and idle time at either end of a case."""

import pandas as pd

from scenarios.logs.notes import Notes

_NEARLY_ALL = 0.95
# An activity takes time if this share or this number of its events do. One stray length among
# hundreds of zeros says nothing of an automatic step.
_TIMED_SHARE, _TIMED_EVENTS = 0.1, 10
_IDLE = 3  # times the median of the estimates that a case bounds


def drop_instant_starts(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Where nearly every row starts as it ends, the log has one timestamp an event."""
    instant = rows["start"] == rows["end"]
    whole = rows["start"].notna() & rows["end"].notna()
    timed = (~instant[whole]).groupby(rows["activity"][whole]).mean()
    if not (instant.sum() > _NEARLY_ALL * whole.sum() or timed.max() < _TIMED_SHARE):
        return rows
    message = "Rows that start as they end, as nearly all do, read as having one timestamp"
    notes.add_rows("instants", message, rows[instant])
    return rows.assign(start=rows["start"].mask(instant))


def distrust_zeros(events: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """No time for an activity that otherwise takes some is work recorded after the fact."""
    zero = events["seconds"] == 0
    if not zero.any():
        return events
    timed = (events["seconds"] > 0).groupby(events["activity"]).transform("sum")
    zeros = zero.groupby(events["activity"]).transform("sum")
    doubted = zero & ((timed >= _TIMED_SHARE * (timed + zeros)) | (timed >= _TIMED_EVENTS))
    message = "Events of no length whose activity otherwise takes time, kept with no duration"
    notes.add_rows("zero_lengths", message, events[doubted])
    return events.assign(seconds=events["seconds"].mask(doubted))


def distrust_idle_time(events: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Only the resource bounds the estimate for a case's first event, and it may have been idle.

    In a log of starts alone, the same holds for the last event.
    """
    if "open_ended" not in events:
        return events
    usual = events.loc[~events["open_ended"], "seconds"].median()
    idle = events["open_ended"] & (events["seconds"] > _IDLE * usual)
    message = (
        "First or last events of a case whose estimate is mostly the resource's idle time, "
        "kept with no duration"
    )
    notes.add_rows("idle_time", message, events[idle])
    return events.assign(seconds=events["seconds"].mask(idle))
