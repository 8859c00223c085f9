"""The log that a schedule's day leaves, up to some moment."""

import pandas as pd

from simulator.event_log import simulated_events
from simulator.options import SimulationOptions

COLUMNS = ["case", "activity", "resource", "start", "end"]


def played(schedule, seed=0):
    """All rows of one run under the schedule's own policy. Waits leave none."""
    events = simulated_events(schedule, SimulationOptions(runs=1, seed=seed))
    return [(e.case, e.activity, e.resource, e.start, e.end) for e in events if e.resource]


def log_until(now, rows):
    begun = [(*row[:4], row[4] if row[4] <= now else None) for row in rows if row[3] <= now]
    return pd.DataFrame(begun, columns=COLUMNS).astype({"start": "Int64", "end": "Int64"})
