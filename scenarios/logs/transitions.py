"""The words for lifecycle transitions, and telling them from business statuses."""

from enum import IntEnum

import pandas as pd

from scenarios.errors import InputError
from scenarios.logs.bpaf import as_transitions
from scenarios.logs.notes import Notes


class Step(IntEnum):
    """What a transition does to the work. Steps at one instant are tried in this order."""

    SUSPEND = 0
    RESUME = 1
    COMPLETE = 2
    ABORT = 3
    START = 4
    NO_WORK = 5


_WORDS = {
    Step.SUSPEND: "suspend suspended pause paused on_hold",
    Step.RESUME: "resume resumed",
    Step.COMPLETE: "complete completed end ended finish finished done stop",
    Step.ABORT: "ate_abort pi_abort abort aborted abort_activity abort_case",
    Step.START: "start started begin in_progress inprogress running",
    Step.NO_WORK: "schedule scheduled assign assigned reassign withdraw withdrawn autoskip "
    "manualskip enable enabled",
}
_STEPS = {word: step for step, words in _WORDS.items() for word in words.split()} | {
    "": Step.COMPLETE,
    "unknown": Step.COMPLETE,
}


def looks_like_lifecycle(cells: pd.Series, cases: pd.Series, activities: pd.Series) -> bool:
    """Whether a column, whatever its name, mostly holds transitions that tell starts from ends.

    A case's status uses the same words, but there an activity that starts does not also end.
    """
    cells = as_transitions(cells)
    sample = cells.head(10_000)
    if not _steps(sample[sample.str.strip() != ""]).notna().mean() > 1 / 2:
        return False
    steps = _steps(cells).where(cells != "")
    work = cases.groupby([cases, activities], sort=False).ngroup()
    return bool(work[steps == Step.START].isin(work[steps == Step.COMPLETE]).mean() > 1 / 3)


def holds_statuses(rows: pd.DataFrame) -> bool:
    """Whether the `lifecycle` column holds business statuses, of rows that are whole work.

    A status may read like a transition, as "Assigned" does. But then the row takes time, and no
    other row completes its work.
    """
    whole = rows["start"].notna() & rows["end"].notna()
    if not whole.mean() > 1 / 2:
        return False
    steps = _steps(rows["lifecycle"])
    complete = steps == Step.COMPLETE
    if complete.all() or looks_like_lifecycle(rows["lifecycle"], rows["case"], rows["activity"]):
        return False
    completed = complete.groupby([rows["case"], rows["activity"]]).transform("any")
    on_its_own = (rows["start"] < rows["end"]) & ~completed
    return bool(steps.isna().any() or on_its_own[~complete].mean() > 1 / 2)


def split_transitions(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """`rows` with a `lifecycle` if all activities end in one, as in ProM's "Repair+start"."""
    names = pd.Series(rows["activity"].unique(), dtype="str")
    parts = names.str.extract(r"^(.*[^\s+\\-])\s*[+\\-]+\s*(\w+)$").set_axis(names)
    if _steps(parts[1]).isna().any():
        return rows
    activities, transitions = (rows["activity"].map(parts[at]) for at in (0, 1))
    if not looks_like_lifecycle(transitions, rows["case"], activities):
        return rows
    message = "Activities that end in a lifecycle transition, split (see `lifecycle_column`)"
    notes.add_names("named_transitions", message, names)
    return rows.assign(activity=activities, lifecycle=transitions)


def step_of(transition: str) -> Step | None:
    return _STEPS.get(transition.strip().lower().replace(" ", "_"))


def _steps(transitions: pd.Series) -> pd.Series:
    steps = {word: step_of(word) for word in transitions.dropna().unique()}
    return transitions.map(steps).astype("float64")


def read_steps(transitions: pd.Series, notes: Notes) -> pd.Series:
    """The `Step` of each transition."""
    steps = _steps(transitions)
    if len(unknown := transitions[steps.isna()]):
        raise InputError(
            f"{notes.quote(unknown)} is not a lifecycle transition such as start, suspend, resume "
            "or complete. Rename it, or give `lifecycle_column='none'` to take every row as work."
        )
    return steps.astype("int64")
