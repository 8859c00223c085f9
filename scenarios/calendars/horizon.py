"""What fits into a working week, and how many weeks a piece of work may need."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, timedelta
from itertools import pairwise
from math import ceil

from scenarios.calendars.calendar import Calendar, WorkingTime
from scenarios.calendars.windows import closed_windows, last_calendar_time
from scenarios.clock import Clock
from scenarios.errors import UnreachableError
from scenarios.scenario import Scenario
from scenarios.schedule import CaseRequest
from scenarios.tree import Activity, Loop, Node

_WEEK = timedelta(weeks=1)
# Plans book a loop for a few times its expected number of iterations.
_LOOP_ALLOWANCE = 3
_MOST_FIRST_WEEKS = 104


def first_horizon(scenario: Scenario, clock: Clock, cases: Sequence[CaseRequest]) -> int:
    """A generous guess at when `cases` are done, however the working hours cut them up.

    Raises `UnreachableError` for an activity that is longer than any shift.
    """
    calendar = scenario.calendar or Calendar()
    shifts = {resource: _shifts(calendar.of(resource), clock) for resource in scenario.resources}
    weeks = 0.0
    for process, count in Counter(map(scenario.process_of, cases)).items():
        for activity, copies in _copies(process.tree).items():
            if activity in process.waits:  # all cases wait at once, and through closed hours
                weeks += copies * process.waits[activity] / (_WEEK // clock.unit)
                continue
            able = process.durations[activity]
            weekly = [_fitting(able[resource], shifts[resource], clock) for resource in able]
            if not any(weekly):
                raise _too_long(activity, able, shifts, scenario.time_unit)
            weeks += copies * (count / sum(weekly) + 1 / max(weekly))
    span = (2 + min(2 * weeks, _MOST_FIRST_WEEKS)) * (_WEEK // clock.unit)
    return _within_limit(max(case.release for case in cases), ceil(span), clock)


def horizon_after(makespan: int, clock: Clock) -> int:
    """How far to keep the windows of a finished schedule: simulated work may run late."""
    return _within_limit(makespan, 2 * makespan + 2 * (_WEEK // clock.unit), clock)


def hours_known_until(scenario: Scenario, clock: Clock) -> int | None:
    """About how far weekly hours were expanded: the last window that repeats an earlier week's."""
    week = _WEEK // clock.unit
    starts = ({start for start, _ in windows} for windows in scenario.unavailable.values())
    return max((start for own in starts for start in own if start - week in own), default=None)


def _within_limit(needed: int, spare: int, clock: Clock) -> int:
    return max(needed + 1, min(needed + spare, last_calendar_time(clock)))


def _shifts(working: WorkingTime, clock: Clock) -> list[int] | None:
    """The lengths of an ordinary week's unbroken stretches of work; None if work never stops."""
    steady = Clock(clock.start.replace(tzinfo=UTC), "UTC", clock.time_unit)
    week = _WEEK // clock.unit
    closed = closed_windows(replace(working, days_off=()), steady, 3 * week)
    if not closed:
        return None
    return [end - start for (_, start), (end, _) in pairwise(closed) if week <= start < 2 * week]


def _fitting(duration: int, shifts: list[int] | None, clock: Clock) -> float:
    """How many slots of `duration` fit into a week."""
    if shifts is None:
        return (_WEEK // clock.unit) / duration
    return sum(length // duration for length in shifts)


def _copies(tree: Node) -> Counter[str]:
    """Roughly how many slots of each activity an ample plan has."""
    if isinstance(tree, Activity):
        return Counter([tree.name])
    below = sum(map(_copies, tree.children), Counter[str]())
    iterations = ceil(_LOOP_ALLOWANCE * tree.mean_iterations()) if isinstance(tree, Loop) else 1
    return Counter({name: min(count * iterations, 10**9) for name, count in below.items()})


def _too_long(
    activity: str, able: Mapping[str, int], shifts: dict[str, list[int] | None], unit: str
) -> UnreachableError:
    longest = {resource: max(shifts[resource] or [0]) for resource in able}
    nearest = min(able, key=lambda resource: able[resource] - longest[resource])
    return UnreachableError(
        f"{activity!r} is longer than any shift of those who can do it. {nearest!r} comes "
        f"nearest: it takes them {able[nearest]} {unit}, and they work at most "
        f"{longest[nearest]} {unit} without a break. "
        "Lengthen a shift, move a break, or split the activity."
    )
