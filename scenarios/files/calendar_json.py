"""The JSON form of a scenario's `calendar` and `unavailable`."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any

from pydantic import BeforeValidator

from scenarios.calendars.calendar import Calendar, Period, Stretch, WorkingTime
from scenarios.clock import parse_moment, zone
from scenarios.errors import InputError, located
from scenarios.files.fields import Name, Record, Time, parse
from scenarios.scenario import Scenario, Window

_Texts = Annotated[
    list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
]


class _WorkingEntry(Record):
    hours: _Texts | None = None
    breaks: _Texts | None = None
    days_off: _Texts | None = None


class _CalendarEntry(_WorkingEntry):
    time_zone: Name | None = None
    resources: dict[Name, _WorkingEntry] | None = None


class _WindowEntry(Record):
    start: Time
    end: Time


def availability_from_json(
    calendar: Any, unavailable: Mapping[str, list[Any]]
) -> tuple[dict[str, tuple[Window, ...]], Calendar | None]:
    """The windows given in whole time units, and all that is given in clock time."""
    windows: dict[str, tuple[Window, ...]] = {}
    absences: dict[str, tuple[Stretch, ...]] = {}
    for resource, pairs in unavailable.items():
        counted, dated = [], []
        for position, pair in enumerate(pairs):
            with located(f"unavailable.{resource}[{position}]"):
                if not isinstance(pair, list) or len(pair) != 2:
                    raise InputError(f"found {pair!r}. List windows, like [[600, 900]].")
                if all(isinstance(edge, str) for edge in pair):
                    dated.append(_absence(*pair))
                else:
                    counted.append(_window(*pair))
        if dated:
            absences[resource] = tuple(dated)
        if counted or not dated:
            windows[resource] = tuple(counted)
    if calendar is None and not absences:
        return windows, None
    return windows, _calendar({} if calendar is None else calendar, absences)


def _window(start: Any, end: Any) -> Window:
    entry = parse(_WindowEntry, {"start": start, "end": end})
    if entry.end <= entry.start:
        raise _empty(start, end)
    return entry.start, entry.end


def _absence(start: str, end: str) -> Stretch:
    since, until = parse_moment(start), parse_moment(end)
    if (since.tzinfo is None) != (until.tzinfo is None):
        raise InputError("only one of the two times has an offset. Give both one, or neither.")
    if until <= since:
        raise _empty(start, end)
    return since, until


def _empty(start: object, end: object) -> InputError:
    return InputError(
        f"[{start}, {end}] is empty. Write [start, end] with the end after the start."
    )


def _calendar(data: Any, absences: dict[str, tuple[Stretch, ...]]) -> Calendar:
    entry = parse(_CalendarEntry, data, "calendar")
    if entry.time_zone is not None:
        with located("calendar.time_zone"):
            zone(entry.time_zone)
    resources = {
        resource: _working_time(own, f"calendar.resources.{resource}")
        for resource, own in (entry.resources or {}).items()
    }
    return Calendar(_working_time(entry, "calendar"), resources, absences, entry.time_zone)


def _working_time(entry: _WorkingEntry, place: str) -> WorkingTime:
    with located(f"{place}.hours"):
        hours = None if entry.hours is None else tuple(map(Period.parse, entry.hours))
    with located(f"{place}.breaks"):
        breaks = None if entry.breaks is None else tuple(map(Period.parse, entry.breaks))
    with located(f"{place}.days_off"):
        return WorkingTime(hours, breaks, tuple(map(_day, entry.days_off or ())))


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{text!r} is not a date. Write it like 2027-01-06.") from None


def unavailable_to_json(scenario: Scenario) -> dict[str, list[list[Any]]]:
    listed: dict[str, list[list[Any]]] = {
        resource: [list(window) for window in windows]
        for resource, windows in scenario.unavailable.items()
    }
    for resource, absences in (scenario.calendar or Calendar()).absences.items():
        pairs = [[since.isoformat(), until.isoformat()] for since, until in absences]
        listed.setdefault(resource, []).extend(pairs)
    return listed


def calendar_to_json(calendar: Calendar) -> dict[str, Any]:
    entry: dict[str, Any] = {"time_zone": calendar.time_zone} if calendar.time_zone else {}
    entry |= _working_to_json(calendar.common)
    if calendar.resources:
        entry["resources"] = {
            resource: _working_to_json(own) for resource, own in calendar.resources.items()
        }
    return entry


def _working_to_json(working: WorkingTime) -> dict[str, list[str]]:
    given = {"hours": working.hours, "breaks": working.breaks, "days_off": working.days_off or None}
    return {key: list(map(str, items)) for key, items in given.items() if items is not None}
