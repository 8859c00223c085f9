"""A calendar as the integer windows that solvers and the simulator see."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import chain

from scenarios.calendars.calendar import ALWAYS, Period, Stretch, WorkingTime
from scenarios.clock import Clock
from scenarios.errors import InputError, located
from scenarios.limits import MAX_CALENDAR_DAYS, MAX_TIME
from scenarios.scenario import Scenario, Window, merge_windows


def last_calendar_time(clock: Clock) -> int:
    """How far a calendar can be expanded."""
    return min(timedelta(days=MAX_CALENDAR_DAYS) // clock.unit, clock.last_time, MAX_TIME)


def expand(scenario: Scenario, clock: Clock, until: int) -> Scenario:
    """`scenario` with its calendar turned into unavailable windows, complete up to `until`."""
    calendar = scenario.calendar
    if calendar is None:
        return scenario
    if until > last_calendar_time(clock):
        raise InputError(
            f"calendar: the work would go on beyond {clock.text(last_calendar_time(clock))}, "
            "the limit for working hours. Check the time unit, or book fewer cases at a time."
        )
    working = {resource: calendar.of(resource) for resource in scenario.resources}
    closed = {each: closed_windows(each, clock, until) for each in set(working.values())}
    unavailable = {}
    for resource in scenario.resources:
        with located(f"unavailable.{resource}"):
            absent = _covering(calendar.absences.get(resource, ()), clock, MAX_TIME)
        given = scenario.unavailable.get(resource, ())
        if windows := (*given, *absent, *closed[working[resource]]):
            unavailable[resource] = windows
    return replace(scenario, unavailable=unavailable, calendar=None)


def closed_windows(working: WorkingTime, clock: Clock, until: int) -> tuple[Window, ...]:
    """The windows within [0, until) in which somebody does not work."""
    # The day before counts too, because its night shift may reach past time 0.
    first, last = clock.moment(0).date() - timedelta(days=1), clock.moment(until).date()
    days = [first + timedelta(days=number) for number in range((last - first).days + 1)]
    workdays = sorted(set(days) - set(working.days_off))
    hours = (ALWAYS,) if working.hours is None else working.hours
    shifts = sorted(_occurrences(hours, workdays, clock))
    off_duty = _between(shifts, clock.start, clock.start + until * clock.unit)
    breaks = _occurrences(working.breaks or (), days, clock)
    return merge_windows(_covering(chain(off_duty, breaks), clock, until))


def _occurrences(periods: Iterable[Period], days: list[date], clock: Clock) -> Iterator[Stretch]:
    for period in periods:
        for day in days:
            if day.weekday() in period.days:
                midnight = datetime.combine(day, time())
                yield (
                    clock.first_showing(midnight + timedelta(minutes=period.start)),
                    clock.first_showing(midnight + timedelta(minutes=period.end)),
                )


def _between(shifts: list[Stretch], since: datetime, until: datetime) -> Iterator[Stretch]:
    for start, end in shifts:
        if since < start:
            yield since, start
        since = max(since, end)
    if since < until:
        yield since, until


def _covering(stretches: Iterable[Stretch], clock: Clock, until: int) -> list[Window]:
    """Windows of whole time units that cover `stretches`, so no slot reaches into one."""
    windows = (
        (max(0, clock.floor(start)), min(until, clock.ceiling(end)))
        for start, end in stretches
        if start != end
    )
    return [(start, end) for start, end in windows if start < end]
