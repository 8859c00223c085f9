"""BPAF, the XES standard's second lifecycle model, in which an event names the state it enters."""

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
_BARE_STATES = {"open": "schedule", "closed": "complete"}  # alone, these could be any status


def states_as_transitions(rows: pd.DataFrame) -> pd.DataFrame:
    """`rows` with any BPAF states in their `lifecycle` put as the standard model's transitions."""
    if "lifecycle" not in rows:
        return rows
    states = rows["lifecycle"].unique()
    known = {state: found for state in states if (found := _transition(state))}
    if not known:
        return rows
    known |= {state: found for state in states if (found := _BARE_STATES.get(state.lower()))}
    rows = rows.assign(state=rows["lifecycle"], lifecycle=rows["lifecycle"].replace(known))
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
    spelt = state.lower().replace("_", "").replace(" ", "")
    return next((step for prefix, step in _TRANSITIONS.items() if spelt.startswith(prefix)), None)
