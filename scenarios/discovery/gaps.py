"""The time between a case's activities: stays, and steady gaps that are really waits."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from scenarios.errors import InputError, suggest
from scenarios.history import Times
from scenarios.logs import EventLog
from scenarios.logs.notes import Notes
from scenarios.models.blocks import sequence
from scenarios.tree import Activity, Node, with_leaves

SIDES = ("after", "before")
_FEWEST_GAPS = 10
# A queue is sometimes empty, and a wait is never short: its lowest tenth is near its median.
_LOWEST, _STEADY = 0.1, 0.6
_SHORTEST = 120  # seconds; less is a hand-over
_LENGTH = 0.25  # the quantile taken as a wait's length, as longer gaps hold some queueing too


def wait_name(side: str, activity: str) -> str:
    return f"Wait {side} {activity}"


class Gaps:
    """The seconds in which nothing of a case was under way, before and after each event."""

    def __init__(self, log: EventLog) -> None:
        self._log, events = log, log.events
        self._case = pd.factorize(events["case"])[0]
        busy_until = events["end"].groupby(self._case).cummax().groupby(self._case).shift()
        before = (events["start"] - busy_until).dt.total_seconds().clip(lower=0)
        self._gaps = {"before": before, "after": before.groupby(self._case).shift(-1)}

    def stays(self, unit_seconds: float) -> tuple[Times, Times]:
        """From each case's first start to its last end, and the gaps in that."""
        cases = self._log.events.groupby(self._case)
        stay = (cases["end"].max() - cases["start"].min()).dt.total_seconds()
        waiting = self._gaps["before"].groupby(self._case).sum()
        return _times(stay / unit_seconds), _times(waiting / unit_seconds)

    def length(self, side: str, activity: str) -> float:
        """Of the wait that the user sees on this `side` of `activity`."""
        activities = self._log.events["activity"]
        if not (own := activities == activity).any():
            hint = suggest(activity, sorted(activities.unique()))
            raise InputError(f"`wait_{side}`: no activity is called {activity!r}. {hint}")
        if (activities == wait_name(side, activity)).any():
            raise InputError(f"`wait_{side}`: the log has {wait_name(side, activity)!r} already.")
        length = float(self._gaps[side][own].quantile(_LENGTH))
        if not length > 0:
            raise InputError(
                f"`wait_{side}`: the log shows no steady gap {side} {activity!r}. Name an activity "
                "that cases always wait at, in a log with start and end times."
            )
        return length

    def note_steady(self, taken: Mapping[str, Sequence[str]], notes: Notes) -> None:
        """Point out gaps that look like waits and are not `taken`, or are taken twice."""
        events = self._log.events
        shortest = max(_SHORTEST, events["seconds"].median())
        earlier = events["activity"].groupby(self._case).shift()
        later = events["activity"].groupby(self._case).shift(-1)
        after, before = earlier.isin(taken["after"]), events["activity"].isin(taken["before"])
        twice, covered = after & before, after | before
        pairs = set(zip(earlier[twice], events["activity"][twice], strict=True))
        message = "Gaps that `wait_after` and `wait_before` both name, so booked twice (drop one)"
        notes.add_names("doubled_waits", message, (f"{one} to {other}" for one, other in pairs))
        for side in SIDES:
            if side == "after":
                open_gaps = ~(events["activity"].isin(taken[side]) | later.isin(taken["before"]))
            else:
                open_gaps = ~covered
            gaps = self._gaps[side][open_gaps].groupby(events["activity"][open_gaps])
            lowest = gaps.quantile(_LOWEST)
            steady = (lowest > shortest) & (lowest >= _STEADY * gaps.median())
            lengths = gaps.quantile(_LENGTH)[steady & (gaps.count() >= _FEWEST_GAPS)]
            covered |= earlier.isin(lengths.index)
            if len(lengths):
                longest = lengths.sort_values(ascending=False).head(3).items()
                examples = (f"{time / 60:,.0f} min {side} {name!r}" for name, time in longest)
                message = f"Steady gaps that look like waits, not booked (see `wait_{side}`)"
                notes.add(f"steady_gaps_{side}", message, len(lengths), ", ".join(examples))


def _times(values: pd.Series) -> Times:
    figures = (values.mean(), values.median(), values.quantile(0.9))
    return Times(*(round(float(figure), 2) for figure in figures))


def tree_with_waits(tree: Node, taken: Mapping[str, Sequence[str]]) -> Node:
    def with_waits(leaf: Activity) -> Node:
        after, before = (
            [Activity(wait_name(side, leaf.name))] * (leaf.name in taken[side]) for side in SIDES
        )
        return sequence([*before, leaf, *after])

    return with_leaves(tree, with_waits) if any(taken.values()) else tree


def log_with_waits(
    log: EventLog, taken: Mapping[str, Sequence[str]], seconds: Mapping[str, float]
) -> EventLog:
    """`log` with a row for each wait of so many `seconds`, next to its activity's row."""
    events = log.events.reset_index(drop=True)
    parts = [events]
    for side in SIDES:
        for activity in (name for name in taken[side] if wait_name(side, name) in seconds):
            rows, name = events[events["activity"] == activity], wait_name(side, activity)
            length = pd.Timedelta(microseconds=round(1e6 * seconds[name])).as_unit("us")
            start = rows["end"] if side == "after" else rows["start"] - length
            waits = rows.assign(
                activity=name, resource="", start=start, end=start + length, seconds=seconds[name]
            )
            parts.append(waits.set_axis(np.add(rows.index, 0.25 if side == "after" else -0.25)))
    if len(parts) == 1:
        return log
    return replace(log, events=pd.concat(parts).sort_index().reset_index(drop=True))
