"""From the time that passed to the time worked."""

import numpy as np
import pandas as pd

from scenarios.logs.arrays import Flags, Floats, micros
from scenarios.logs.attendance import Attendance
from scenarios.logs.notes import Notes
from scenarios.logs.repairs.sharing import share_time
from scenarios.logs.repairs.waits import unstaffed
from scenarios.logs.writing import is_of_a_run


def time_worked(events: pd.DataFrame, attendance: Attendance, notes: Notes) -> pd.DataFrame:
    """`events` with nights and days off taken out of `seconds`, and simultaneous work shared.

    Stated durations and suspended work have no `began`: they tell the time worked already.
    """
    chosen = (events["began"].notna() & (events["seconds"] > 0) & ~unstaffed(events)).to_numpy()
    if not chosen.any():
        return events
    if all(is_of_a_run(case) for case in events["case"].unique()):
        message = "Events of simulated runs that share one clock, with durations taken as they are"
        notes.add_rows("simulated_runs", message, events[chosen])
        return events
    elapsed = events["seconds"].to_numpy()[chosen]
    began = micros(events["began"])[chosen]
    ended = began + np.round(elapsed * 1e6).astype("int64")
    person, overnight = attendance.person[chosen], attendance.too_long[chosen]
    at = np.flatnonzero(overnight)
    in_hours = attendance.open_time(person[at], began[at], ended[at])
    overnight[at] = in_hours < ended[at] - began[at]
    alone = elapsed.copy()
    alone[at] = in_hours / 1e6

    named = (events["resource"] != "").to_numpy()[chosen]
    worked = alone.copy()
    if named.any():
        pieces = person[named], began[named], ended[named], overnight[named]
        worked[named] = share_time(*pieces, attendance.open_time) / 1e6
    shared = worked < alone - 1e-3  # beyond the rounding of long sums
    worked = np.where(shared, worked.round(3), alone)

    def note(kind: str, message: str, changed: Flags, before: Floats) -> None:
        if changed.any():
            one = int(np.where(changed, before - worked, -1).argmax())
            row = events.iloc[np.flatnonzero(chosen)[[one]]]
            change = f"{before[one]:,.0f} s to {worked[one]:,.0f} s"
            notes.add(kind, message, int(changed.sum()), f"{notes.event(row)}, from {change}")

    note("off_hours", "Events with nights or days off taken out", overnight, elapsed)
    note("shared_time", "Events that share their resource's time with others", shared, alone)
    seconds = events["seconds"].to_numpy(copy=True)
    seconds[chosen] = np.where(worked > 0, worked, np.nan)
    message = "Events left with no working time of their own, kept with no duration"
    notes.add_rows("no_time_left", message, events[chosen & np.isnan(seconds)])
    return events.assign(seconds=seconds)
