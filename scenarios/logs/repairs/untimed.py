"""Events that have no time of day, in a log whose other events have one."""

import pandas as pd

from scenarios.logs.notes import Notes
from scenarios.logs.ties import row_direction

_MOSTLY = 0.9
_LAST_MOMENT = pd.Timedelta(days=1) - pd.Timedelta(seconds=1)


def mark_untimed(
    rows: pd.DataFrame, start: pd.DataFrame, end: pd.DataFrame, notes: Notes
) -> pd.DataFrame:
    """`rows` with the column `untimed`. `start` and `end` are as `read_dates` gives them."""
    timed = [side["utc"].notna() & ~side["date_only"] for side in (start, end)]
    clocked = [side["local"] > side["local"].dt.normalize() for side in (start, end)]
    if not (clocked[0] | clocked[1]).any():
        return rows.assign(untimed=False)
    # Typed columns hold a date as midnight.
    midnight = rows["day"].notna() & ~clocked[0] & ~clocked[1] & ~(rows["start"] < rows["end"])
    usually = midnight.groupby(rows["activity"]).transform("mean") >= _MOSTLY
    untimed = (rows["day"].notna() & ~timed[0] & ~timed[1]) | (midnight & usually)
    message = "Rows with a date but no time of day, kept at their row's place in the day"
    notes.add_rows("date_only", message, rows[untimed])
    halves = {"start": start["date_only"] & ~untimed, "end": end["date_only"] & ~untimed}
    message = "Starts or ends with no time of day beside one that has it, read as missing"
    notes.add_rows("date_only_side", message, rows[halves["start"] | halves["end"]])
    return rows.assign(
        untimed=untimed,
        day=rows["day"].mask(halves["start"], end["local"].dt.normalize()),
        **{side: rows[side].mask(half) for side, half in halves.items()},
    )


def keep_unknown(rows: pd.DataFrame, unknown: pd.Series, notes: Notes) -> pd.DataFrame:
    """Give the `unknown` rows, which have only placeholders, the day of a row beside them."""
    if not unknown.any():
        return rows
    by_case = rows[["day", "offset"]].groupby(rows["case"])
    beside = by_case.ffill().fillna(by_case.bfill())
    kept = unknown & beside["day"].notna()
    message = "Rows with only placeholders for times, kept at their row's place in the case"
    notes.add_rows("unknown_times", message, rows[kept])
    midnight = beside["day"] - beside["offset"]
    filled = {"start": midnight, "end": midnight, "day": beside["day"], "offset": beside["offset"]}
    return rows.assign(
        untimed=rows["untimed"] | kept,
        **{key: rows[key].mask(kept, values) for key, values in filled.items()},
    )


def place_untimed(timed: pd.DataFrame, untimed: pd.DataFrame) -> pd.DataFrame:
    """All events, with each of `untimed` between the rows around it, as far as its day allows.

    Where the rows are in no order, it comes last in its case's day.
    """
    if untimed.empty:
        return timed
    untimed = untimed.assign(
        start=untimed["start"].fillna(untimed["end"]),
        end=untimed["end"].fillna(untimed["start"]),
        seconds=untimed["seconds"].where(untimed["seconds"] > 0),
    )
    events = pd.concat([timed, untimed]).sort_values("row")
    known = events[["start", "end"]].mask(events["untimed"], axis=0)
    if direction := row_direction(timed):
        by_case = known.iloc[::direction].groupby(events["case"].iloc[::direction])
        before, after = by_case["end"].ffill(), by_case["start"].bfill()
        before, after = before.iloc[::direction], after.iloc[::direction]
        moment = before.mask(before.isna() | (after < before), after)
    else:
        moment = known["end"].groupby([events["case"], events["day"]]).transform("max")
    midnight = events["start"]
    moment = moment.fillna(midnight).clip(midnight, midnight + _LAST_MOMENT)
    start = events["start"].mask(events["untimed"], moment)
    return events.assign(start=start, end=events["end"].clip(lower=start))
