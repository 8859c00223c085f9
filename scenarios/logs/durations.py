"""Durations for events that have only one timestamp. Every estimate includes waiting."""

from typing import Literal

import pandas as pd

from scenarios.logs.notes import Notes


def estimate_durations(events: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Fill in what `seconds` can be estimated, and give every event both a `start` and an `end`.

    Where `seconds` is one stretch of elapsed time, `began` is when. An estimate is `open_ended`
    if only the resource bounds it, and not the case.
    """
    span = (events["end"] - events["start"]).dt.total_seconds()
    unbroken = ((events["seconds"] - span).abs() < 1e-6) & ("stated_seconds" not in events)
    events = events.assign(began=events["start"].where(unbroken))
    if "stated_seconds" in events:
        unknown = events[events["seconds"].isna()]
        notes.add_rows("missing_duration", "Events without a duration, kept without one", unknown)
    elif events["end"].isna().all():
        events = _until_next(events, notes)
    elif events["start"].isna().any():
        events = _since_previous(events, notes)
    # Ordering stays by the recorded time: an estimated start would reorder parallel work.
    return events.assign(
        start=events["start"].fillna(events["end"]), end=events["end"].fillna(events["start"])
    )


def _since_previous(events: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Work begins once the case's and the resource's previous events have both ended.

    An activity that has measured durations uses only those.
    """
    startless = events["start"].isna()
    measured = events["activity"].isin(events.loc[events["seconds"].notna(), "activity"].unique())
    previous = _neighbours(events, "end", 1)
    ready = previous.max(axis=1)
    estimate = (events["end"] - ready).dt.total_seconds().where(startless & ~measured)
    _note_estimates(events[estimate.notna()], "previous", notes)
    unknown = events[startless & estimate.isna()]
    notes.add_rows("missing_start", "Events without a start, kept with no duration", unknown)
    return events.assign(
        seconds=events["seconds"].fillna(estimate),
        began=events["began"].mask(estimate.notna(), ready),
        open_ended=estimate.notna() & previous["case"].isna(),
    )


def _until_next(events: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """In a log of starts alone, work lasts until the case or the resource starts something else."""
    following = _neighbours(events, "start", -1)
    estimate = (following.min(axis=1) - events["start"]).dt.total_seconds()
    _note_estimates(events[estimate.notna()], "next", notes)
    note_unfinished(events[estimate.isna()], notes)
    return events.assign(
        seconds=estimate,
        began=events["start"],
        open_ended=estimate.notna() & following["case"].isna(),
    )


def note_unfinished(events: pd.DataFrame, notes: Notes) -> None:
    notes.add_rows("unfinished", "Starts without an end, kept with no duration", events)


def _note_estimates(events: pd.DataFrame, side: str, notes: Notes) -> None:
    message = (
        "Events with one timestamp, whose durations are estimated from the case's and the "
        f"resource's {side} events and so include waiting"
    )
    notes.add_rows("estimated_durations", message, events)


def _neighbours(events: pd.DataFrame, column: str, back: Literal[1, -1]) -> pd.DataFrame:
    """For each event, the nearest earlier (or later) time of its case, and of its resource."""
    found = {}
    for owner in ("case", "resource"):
        keys = pd.DataFrame({"owner": pd.factorize(events[owner])[0], "time": events[column]})
        distinct = keys.dropna().drop_duplicates().sort_values("time")
        distinct["near"] = distinct.groupby("owner")["time"].shift(back)
        near = keys.merge(distinct, how="left")["near"].set_axis(events.index)
        found[owner] = near.where(events[owner] != "")
    return pd.DataFrame(found)
