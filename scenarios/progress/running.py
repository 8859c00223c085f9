"""Rows of the log as slots: who did the work, and until when work that still runs will last."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from scenarios.progress.work_log import Work
from scenarios.scenario import Scenario, Window
from scenarios.schedule import Case, Slot
from scenarios.spread import CERTAIN, Spread

_RANKS = (np.arange(400) + 0.5) / 400
# After an overrun, the next slot is put late enough to start within the tolerance this often.
_IN_TIME = 0.9


def as_slot(
    work: Work,
    scenario: Scenario,
    case: Case | None,
    kind: str | None,
    now: int,
    tolerance: int | None,
) -> Slot:
    """Where the row names no resource of the scenario, it is the one that was booked."""
    resource, activity = work.resource, work.activity
    if activity in scenario.waits:
        resource = None
    elif resource not in scenario.resources:
        booked = [slot for slot in (case.slots if case else ()) if slot.activity == activity]
        nearest = min(booked, key=lambda slot: abs(slot.start - work.time), default=None)
        resource = nearest.resource if nearest else None
    duration, spread = _duration(scenario, kind, activity, resource)
    if work.end is not None:
        start = work.end - duration if work.start is None else work.start
        return Slot(activity, resource, max(0, start), max(0, work.end))
    if activity not in scenario.waits:
        duration = _expected(duration, spread, now - work.time, tolerance)
    return Slot(activity, resource, max(0, work.time), max(work.time + duration, now + 1))


def _duration(
    scenario: Scenario, kind: str | None, activity: str, resource: str | None
) -> tuple[int, Spread]:
    process = scenario.process_for(kind)
    if resource and resource in process.durations.get(activity, {}):
        return process.durations[activity][resource], process.spread_of(activity, resource)
    return process.fastest.get(activity, 1), CERTAIN


def _expected(booked: int, spread: Spread, elapsed: int, tolerance: int | None) -> int:
    """As booked or, once that is past, by the durations that are still possible."""
    possible = spread.at(_RANKS, booked)
    possible = possible[possible > elapsed]
    if booked > elapsed or not len(possible):
        return booked
    median, high = np.quantile(possible, [0.5, _IN_TIME])
    return int(median if tolerance is None else max(median, high - tolerance))


def with_windows(scenario: Scenario, windows: Iterable[tuple[str, Window]]) -> Scenario:
    """The scenario in which each of these resources is also unavailable in its window."""
    closed = {resource: list(own) for resource, own in scenario.unavailable.items()}
    for resource, window in windows:
        closed.setdefault(resource, []).append(window)
    return replace(scenario, unavailable={name: tuple(own) for name, own in closed.items()})


def first_idle(busy: Mapping[str, tuple[Window, ...]], resource: str, time: int) -> int:
    """From `time` on. Each resource's windows are sorted and merged."""
    return next((end for start, end in busy.get(resource, ()) if start <= time < end), time)
