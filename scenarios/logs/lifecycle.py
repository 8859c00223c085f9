"""Pairing the start, suspend, resume and complete events of one piece of work."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from scenarios.logs.durations import note_unfinished
from scenarios.logs.notes import Notes
from scenarios.logs.transitions import Step


class _Mark(NamedTuple):
    group: int  # of one case, activity and instance
    time: int  # in microseconds
    step: int
    resource: str
    row: int


@dataclass(slots=True, eq=False)
class _Work:
    first: _Mark
    last: _Mark
    running: bool = True
    worked: Counter[str] = field(default_factory=Counter)  # microseconds by resource

    def take(self, mark: _Mark) -> None:
        if self.running:
            self.worked[self.last.resource or mark.resource] += mark.time - self.last.time
        self.last, self.running = mark, mark.step in (Step.START, Step.RESUME)

    def accepts(self, mark: _Mark) -> bool:
        if mark.step in (Step.START, Step.RESUME):
            return not self.running and mark.step == Step.RESUME
        return self.running or mark.step != Step.SUSPEND


def pair_steps(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """One row for each piece of work, from rows with a `step` at their `end`.

    A complete event that no start precedes keeps any `start` of its own.
    """
    # Only each piece's figures are kept: millions of `_Work` objects would not fit in memory.
    works = np.fromiter(
        (
            (work.first.row, work.last.row, work.worked.total(), _main_resource(work))
            for marks in _groups(rows)
            for work in _pair(marks)
        ),
        dtype=[("first", "i8"), ("last", "i8"), ("micros", "i8"), ("resource", "O")],
    )
    works = works[works["first"].argsort()]
    first = rows.take(works["first"])
    last = rows.take(works["last"]).set_axis(first.index)
    begun = first["step"].isin([Step.START, Step.RESUME])
    closed = last["step"].isin([Step.COMPLETE, Step.ABORT])
    start = first["end"].where(begun, first["start"].where(first["start"] <= first["end"]))
    span = (last["end"] - start).dt.total_seconds()
    events = first.assign(
        start=start,
        end=last["end"],
        resource=pd.array(works["resource"], dtype="str"),
        seconds=span.mask(begun, works["micros"] / 1e6).where(closed),
    )
    stray = ~begun & (last["step"] != Step.COMPLETE)
    aborted = begun & (last["step"] == Step.ABORT)
    notes.add_rows("never_started", "Suspended or aborted but never begun, dropped", events[stray])
    notes.add_rows("aborted", "Aborted work, kept with the time worked so far", events[aborted])
    note_unfinished(events[begun & ~closed], notes)
    return events[~stray]


def _groups(rows: pd.DataFrame) -> Iterator[list[_Mark]]:
    keys = [key for key in ("case", "activity", "instance") if key in rows]
    marks = pd.DataFrame(
        {
            "group": rows.groupby(keys, sort=False).ngroup(),
            "time": rows["end"].astype("int64"),
            "step": rows["step"],
            "resource": rows["resource"].astype("category"),
            "row": np.arange(len(rows)),
        }
    ).sort_values(list(_Mark._fields))
    for _, group in groupby(map(_Mark._make, marks.itertuples(index=False)), lambda m: m.group):
        yield list(group)


def _pair(marks: list[_Mark]) -> Iterator[_Work]:
    unfinished: list[_Work] = []
    steps = [mark.step for mark in marks]
    # Where an end is missing, the oldest start is likelier to be abandoned than to be very long.
    lacks_end = steps.count(Step.START) > steps.count(Step.COMPLETE) + steps.count(Step.ABORT)
    for _, together in groupby(marks, lambda mark: mark.time):
        waiting = list(together)
        while waiting:
            mark, work = _next_mark(waiting, unfinished[::-1] if lacks_end else unfinished)
            waiting.remove(mark)
            if work is None:
                work = _Work(mark, mark)
                unfinished.append(work)
            else:
                work.take(mark)
            if mark.step in (Step.COMPLETE, Step.ABORT):
                unfinished.remove(work)
                yield work
            elif mark.step == Step.SUSPEND:
                work.running = False
    yield from unfinished


def _next_mark(waiting: list[_Mark], unfinished: list[_Work]) -> tuple[_Mark, _Work | None]:
    """Of the marks at one instant, the one to take next and the work that it continues.

    A resource continues its own work first. Starts come before a hand-over, since work that
    takes no time must not close somebody else's.
    """
    for mark in waiting:
        for work in unfinished:
            if work.last.resource == mark.resource and work.accepts(mark):
                return mark, work
    for mark in waiting:
        if mark.step == Step.START:
            return mark, None
    for mark in waiting:
        for work in unfinished:
            if work.accepts(mark):
                return mark, work
    return waiting[0], None


def _main_resource(work: _Work) -> str:
    named = [resource for resource, _ in work.worked.most_common() if resource]
    return named[0] if named else work.last.resource or work.first.resource
