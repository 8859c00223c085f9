"""The order of a case's events that have the very same times."""

import numpy as np
import pandas as pd

from scenarios.logs.notes import Notes

_MOSTLY = 0.9


def order_ties(events: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """`events` in an order that settles ties.

    Where rows run forwards or backwards in time, their order is evidence. Where they do not, it
    is chance, and the activities' usual places in their cases decide.
    """
    keys = ["case", "start", "end"]
    shared = events[events.duplicated(keys, keep=False)]
    tied = shared[shared.groupby(keys)["activity"].transform("nunique") > 1]
    if tied.empty:
        return events
    direction, rule = row_direction(events), "in the order of their rows"
    if direction < 0:
        events, rule = events.iloc[::-1], "bottom row first, as the log runs backwards"
    elif direction == 0:
        by_case = events.groupby("case", sort=False)
        place = (by_case["start"].rank() - 0.5) / by_case["start"].transform("size")
        usual = place.groupby(events["activity"]).transform("mean").round(9)
        names = pd.factorize(events["activity"], sort=True)[0]
        events = events.iloc[np.lexsort((names, usual))]
        rule = "in their activities' usual order, as the rows are not sorted by time"
    notes.add_rows("tied_events", f"Events of a case with equal times, taken {rule}", tied)
    return events


def row_direction(events: pd.DataFrame) -> int:
    """1 if the rows of a case mostly run forwards in time, -1 if backwards, and 0 if neither."""
    by_case = events.groupby("case", sort=False)
    steps = [by_case[column].diff().dt.total_seconds() for column in ("start", "end")]
    if all((step < 0).sum() > _MOSTLY * (step.abs() > 0).sum() for step in steps):
        return -1
    return int(any((step > 0).sum() >= _MOSTLY * (step.abs() > 0).sum() for step in steps))
