"""BPAF, the XES standard's second lifecycle model, in which an event names the state it enters."""

import re

import pandas as pd

# Each state's transition in the standard model. The first prefix that fits counts.
_TRANSITIONS = {
    "open.running.suspended": "suspend",
    "open.notrunning.suspended": "suspend",
    "open.running": "start",
    "open.": "schedule",
    "closed.cancel": "ate_abort",
    "closed.": "complete",
    "completed.": "complete",
}
_SURE_STATES = ("open.running", "open.notrunning", "closed.completed", "closed.cancel")
_SAMPLE = 10_000  # rows; any column may be asked about
_BARE_STATES = {"open": "schedule", "closed": "complete"}  # alone, these could be any status


def as_transitions(states: pd.Series) -> pd.Series:
    """`states` with those of BPAF put as the standard model's transitions."""
    if not any(map(_transition, states.head(_SAMPLE).unique())):
        return states
    return states.map(
        {
            each: _transition(each) or _BARE_STATES.get(each.lower(), each)
            for each in states.unique()
        }
    )


def states_as_transitions(rows: pd.DataFrame) -> pd.DataFrame:
    """`rows` with their `lifecycle` as transitions, of which only the first run is a start."""
    if "lifecycle" not in rows:
        return rows
    if (steps := as_transitions(rows["lifecycle"])).equals(rows["lifecycle"]):
        return rows
    rows = rows.assign(state=rows["lifecycle"], lifecycle=steps)
    before = _steps_before(rows)
    # Work also enters a running state to resume, or to go from one such state to another.
    runs = rows["lifecycle"] == "start"
    resumes = runs & (before["lifecycle"] == "suspend")
    goes_on = runs & (before["lifecycle"] == "start") & (before["state"] != rows["state"])
    steps = rows["lifecycle"].mask(resumes, "resume").mask(goes_on, "schedule")
    return rows.assign(lifecycle=steps).drop(columns="state")


def _steps_before(rows: pd.DataFrame) -> pd.DataFrame:
    """For each row, the last step of its piece of work that did more than schedule it."""
    working = rows[rows["lifecycle"] != "schedule"]
    working = working.loc[working["end"].fillna(working["start"]).sort_values(kind="stable").index]
    pieces = working.groupby([key for key in ("case", "activity", "instance") if key in rows])
    return pieces[["lifecycle", "state"]].shift().reindex(rows.index)


def _transition(state: str) -> str | None:
    """None unless `state` is one of BPAF, such as "Open.Running" or "CLOSED_COMPLETED"."""
    spelt = re.sub(r"[_ ]", "" if "." in state else ".", state.lower()).replace("not.r", "notr")
    if "." not in state and not spelt.startswith(_SURE_STATES):
        return None
    return next((step for prefix, step in _TRANSITIONS.items() if spelt.startswith(prefix)), None)
