"""An event log with one row for each time that an activity was carried out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from immutabledict import immutabledict

from scenarios.calendars.calendar import Period
from scenarios.errors import InputError
from scenarios.logs.notes import Note

Trace = tuple[str, ...]
Variants = Mapping[Trace, int]  # how many cases have each distinct trace
Value = str | int | datetime

OTHER_TYPE = "other"  # of cases whose own value is too rare to learn from
EVENT_COLUMNS = ["case", "activity", "resource", "start", "end", "seconds", "day"]


class Event(NamedTuple):
    """One activity as it was carried out. Times without an offset count as UTC."""

    case: str
    activity: str
    resource: str
    start: datetime
    end: datetime
    extra: Mapping[str, Value] = immutabledict()  # further columns of a written log


@dataclass(frozen=True, eq=False, repr=False)
class EventLog:
    """`events` has the earliest case first, and each case's events together in start order.

    Its columns are `case`, `activity`, `resource` (empty if unknown), `start` and `end` (UTC),
    `seconds` of work (NaN if unknown) and the `day` of the start on the log's own clock.
    If it is `repaired`, `seconds` is the time worked, which may be less than from start to end.
    """

    name: str
    events: pd.DataFrame
    columns: Mapping[str, str] = field(default_factory=dict)  # the source's column for each role
    notes: tuple[Note, ...] = ()
    working_hours: tuple[Period, ...] = ()  # on the log's own clock; none if it shows no time off
    # Activities that nobody does, with the most cases that are in each at once.
    waits: Mapping[str, int] = field(default_factory=dict)
    repaired: bool = True
    # By case, the columns that could tell kinds of case. `columns` may name one as the "type".
    attributes: pd.DataFrame = field(default_factory=pd.DataFrame)
    idle_cases: tuple[str, ...] = ()  # left `without` any event; their traces are empty, and last

    def __repr__(self) -> str:
        return f"<EventLog {self.name!r}: {len(self.traces)} cases, {len(self.events)} events>"

    def __iter__(self) -> Iterator[Event]:
        rows = self.events[["case", "activity", "resource", "start", "end"]]
        return (Event(*row) for row in rows.itertuples(index=False))

    @cached_property
    def traces(self) -> Mapping[str, Trace]:
        """Each case's activities in the order of their starts."""
        numbers, cases = pd.factorize(self.events["case"])
        codes, names = pd.factorize(self.events["activity"])
        # Millions of events share a few string objects.
        activities = names.to_numpy(dtype=object)[codes].tolist()
        edges = np.searchsorted(numbers, np.arange(len(cases) + 1)).tolist()
        traces = (tuple(activities[first:last]) for first, last in pairwise(edges))
        busy = dict(zip(cases.tolist(), traces, strict=True))
        return immutabledict(busy | dict.fromkeys(self.idle_cases, ()))

    @property
    def variants(self) -> Counter[Trace]:
        """How many cases have each distinct trace."""
        return Counter(self.traces.values())

    def types_among(self, names: Collection[str]) -> Mapping[str, str | None]:
        """Each case's type, if it is one of `names`; else `OTHER_TYPE` if that is; else None.

        Unless the log was read with a type column, the column that holds most such names tells.
        """
        values = self.attributes.reindex(list(self.traces))
        held = values.isin(set(names) - {OTHER_TYPE}).sum()
        if "type" not in self.columns and not held.any():
            return dict.fromkeys(self.traces)
        column = values[self.columns.get("type") or held.idxmax()]
        rest = OTHER_TYPE if OTHER_TYPE in names else None
        return {str(case): value if value in names else rest for case, value in column.items()}

    def only(self, cases: Iterable[str]) -> EventLog:
        """The log of just these cases."""
        kept = set(cases)
        idle = tuple(filter(kept.__contains__, self.idle_cases))
        return replace(self, events=self.events[self.events["case"].isin(kept)], idle_cases=idle)

    def without(self, activities: Collection[str]) -> EventLog:
        """The same cases without the events of these activities."""
        if not activities:
            return self
        gone = set(activities)
        idle = tuple(case for case, trace in self.traces.items() if gone.issuperset(trace))
        events = self.events[~self.events["activity"].isin(gone)].reset_index(drop=True)
        return replace(self, events=events, idle_cases=idle)

    def split(self, share: float) -> tuple[EventLog, EventLog]:
        """The earlier cases, and the `share` of cases that began last."""
        numbers, cases = pd.factorize(self.events["case"])
        latest = round(share * len(cases)) if 0 < share < 1 else 0
        if not 0 < latest < len(cases):
            raise InputError(
                f"`holdout`: a share of {share:g} of {len(cases):,} cases leaves one side empty. "
                "Give a share between 0 and 1 that leaves cases on both sides."
            )
        earlier = numbers < len(cases) - latest
        return (
            replace(self, events=self.events[earlier]),
            replace(self, events=self.events[~earlier]),
        )


def in_case_order(events: pd.DataFrame) -> pd.DataFrame:
    """`events` in the columns and order of an `EventLog`. Ties keep the order that they have."""
    keyed = events.assign(
        began=events.groupby("case", sort=False)["start"].transform("min"),
        number=pd.factorize(events["case"], sort=True)[0],
    )
    keys = [keyed[key].astype("int64") for key in ("end", "start", "number", "began")]
    return events[EVENT_COLUMNS].iloc[np.lexsort(keys)].reset_index(drop=True)
