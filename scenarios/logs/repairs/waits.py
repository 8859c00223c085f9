"""Activities that take time but nobody, such as a test in a laboratory."""

import numpy as np
import pandas as pd


def unstaffed(events: pd.DataFrame) -> pd.Series:
    """The events of activities that nobody ever does, in a log that names who does the others."""
    named = events["resource"] != ""
    if named.all() or not named.any():
        return named & False
    return ~named.groupby(events["activity"]).transform("any")


def find_waits(events: pd.DataFrame) -> dict[str, int]:
    """The unstaffed activities that run for several cases at once, with the most at one time."""
    waits = {}
    for activity, own in events[unstaffed(events) & (events["seconds"] > 0)].groupby("activity"):
        began = own["began"].fillna(own["start"])
        ended = np.sort(began + pd.to_timedelta(own["seconds"], unit="s"))
        running = np.arange(1, len(own) + 1) - np.searchsorted(ended, np.sort(began), "right")
        if (most := min(int(running.max()), own["case"].nunique())) > 1:
            waits[str(activity)] = most
    return waits
