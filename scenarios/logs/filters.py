"""Keeping only some activities, or the cases of a period."""

import re

import pandas as pd

from scenarios.errors import InputError, suggest
from scenarios.logs.notes import Notes
from scenarios.logs.options import LogOptions


def apply_filters(events: pd.DataFrame, options: LogOptions, notes: Notes) -> pd.DataFrame:
    """The events that the options ask for."""
    if options.since or options.until:
        events = _in_period(events, options, notes)
    if options.keep_activities or options.drop_activities:
        events = _of_activities(events, options, notes)
    return events


def _in_period(events: pd.DataFrame, options: LogOptions, notes: Notes) -> pd.DataFrame:
    # Whole cases only: a case cut at a date would seem to have skipped its other activities.
    began = events.groupby("case", sort=False)["day"].transform("min")
    since, until = options.since or began.min(), options.until or began.max()
    kept = began.between(pd.Timestamp(since), pd.Timestamp(until))
    if not kept.any():
        raise InputError(
            f"no case begins in the period. Choose `since` and `until` between "
            f"{began.min():%Y-%m-%d} and {began.max():%Y-%m-%d}."
        )
    notes.add_rows("outside_period", "Events of cases from other dates, left out", events[~kept])
    return events[kept]


def _of_activities(events: pd.DataFrame, options: LogOptions, notes: Notes) -> pd.DataFrame:
    names = sorted(events["activity"].unique())
    wanted = _matching(names, options.keep_activities, "`keep_activity`") or set(names)
    wanted -= _matching(names, options.drop_activities, "`drop_activity`")
    if not wanted:
        raise InputError("`drop_activity` leaves no activity. Drop fewer.")
    kept = events["activity"].isin(wanted)
    notes.add_rows("other_activities", "Events of other activities, left out", events[~kept])
    emptied = set(events["case"].unique()) - set(events.loc[kept, "case"].unique())
    notes.add_names("emptied_cases", "Cases with none of the kept activities, left out", emptied)
    return events[kept]


def _matching(names: list[str], patterns: tuple[str, ...], option: str) -> set[str]:
    found: set[str] = set()
    for pattern in patterns:
        # Not fnmatch, for which the brackets in "Check [manual]" would be a set of letters.
        expression = re.escape(pattern).replace(r"\*", ".*").replace(r"\?", ".")
        matches = {name for name in names if re.fullmatch(expression, name, re.DOTALL)}
        if not matches:
            raise InputError(
                f"{option}: no activity matches {pattern!r} (* stands for any text). "
                + suggest(pattern, names)
            )
        found |= matches
    return found
