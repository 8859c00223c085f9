"""What discovery reports besides the scenario."""

from typing import Any

from pydantic import model_validator

from scenarios.files.fields import Added, Record
from scenarios.logs import Note

SHOWN_TARGET = 0.8  # the share of cases that a trial's plan is for


class Trial(Record):
    """A candidate on cases that it was not learnt from, with one case's lean plan for 80%.

    `error` is the share delivered less that promised, at the worst of several targets. There is
    none where the plans were too large to be worth replaying.
    """

    name: str
    slots: int
    work: int  # in seconds
    error: float | None  # delivered less promised


class Comparison(Record):
    """Which model was chosen, and why."""

    chosen: str
    reason: str
    cases: int = 0  # that the trials were made on
    trials: tuple[Trial, ...] = ()


class DiscoverySummary(Record):
    """What discovery found, and everything that it dropped, repaired or assumed on the way."""

    cases: int
    events: int
    activities: int  # in the tree
    resources: int  # in the scenario
    fitness: float
    fitting_cases: int
    variants: int  # distinct traces
    log_resources: int
    day: str | None  # whose resources the scenario has; None for all of the log's
    durations: int
    thin_durations: int  # those that rest on few observations
    columns: dict[str, str]  # which column was read as what
    notes: tuple[Note, ...]
    stand_ins: int = 0  # those of `resources` that are not in the log
    working_hours: tuple[str, ...] = ()  # as a calendar's `hours`; none if no time off shows
    comparison: Added[Comparison | None] = None
    cut_off_cases: Added[tuple[str, ...]] = ()  # among `cases`, but left out of the tree

    @model_validator(mode="before")
    @classmethod
    def _count_stand_ins(cls, fields: Any) -> Any:
        """Summaries of version 1 tell their stand-ins only in a note."""
        if not isinstance(fields, dict) or "stand_ins" in fields:
            return fields
        notes = map(Note.model_validate, fields.get("notes") or ())
        return fields | {"stand_ins": sum(n.count for n in notes if n.kind == "stand_ins")}
