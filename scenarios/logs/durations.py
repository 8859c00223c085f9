"""Durations for events that the log gives no start."""

import numpy as np
import pandas as pd

from scenarios.logs.notes import Notes


def estimate_durations(events: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Fill in `seconds` where only the end is known, and give every event a `start`.

    Work is taken to begin once the case's previous event and the resource's previous event have
    both ended. That includes waiting, so an activity with measured durations uses only those.
    """
    startless = events["start"].isna()
    if not startless.any():
        return events
    measured = events["activity"].isin(events.loc[events["seconds"].notna(), "activity"].unique())
    free = _previous_end(events, "resource").where(events["resource"] != "")
    ready = pd.concat([_previous_end(events, "case"), free], axis=1).max(axis=1)
    estimate = (events["end"] - ready).dt.total_seconds().where(startless & ~measured)
    notes.add_rows(
        "estimated_durations",
        "Events with one timestamp, whose durations are estimated from the case's and the "
        "resource's previous events and so include waiting",
        events[estimate.notna()],
    )
    unknown = events[startless & estimate.isna()]
    notes.add_rows("missing_start", "Events without a start, kept with no duration", unknown)
    # Ordering stays by the recorded time: an estimated start would reorder parallel work.
    return events.assign(
        seconds=events["seconds"].fillna(estimate), start=events["start"].fillna(events["end"])
    )


def _previous_end(events: pd.DataFrame, owner: str) -> pd.Series:
    """For each event, the latest earlier end among the events of the same `owner`."""
    keys = pd.DataFrame({"owner": pd.factorize(events[owner])[0], "end": events["end"]})
    distinct = keys.drop_duplicates().sort_values(["owner", "end"])
    distinct["previous"] = (
        distinct["end"].shift().where(np.diff(distinct["owner"], prepend=-1) == 0)
    )
    return keys.merge(distinct, how="left")["previous"].set_axis(events.index)
