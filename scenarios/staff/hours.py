"""Reading when people are there."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from scenarios.calendars.calendar import DAY_MINUTES, Calendar, Period, Stretch, WorkingTime
from scenarios.errors import located
from scenarios.limits import MAX_CALENDAR_DAYS
from scenarios.scenario import Scenario, TimeUnit, Window
from scenarios.staff import layout, values
from scenarios.staff.sheets import Book, Cell, Line, Names, plain

_Who = str | None  # None is everyone
_EVERYONE = (layout.EVERYONE, f"({layout.EVERYONE})", "everybody", "all")
_LONGEST_LIKELY_NIGHT = 14 * 60  # a longer one is rather 08:00 to "5:00" in the afternoon


def read_availability(
    book: Book, old: Scenario, people: Names, time_zone: str | None
) -> tuple[Mapping[str, tuple[Window, ...]], Calendar | None]:
    """The windows and the calendar. What the workbook has no sheet for stays as it is."""
    before = old.calendar or Calendar()
    working: dict[_Who, WorkingTime] = {None: before.common}
    working |= {name: before.resources.get(name, WorkingTime()) for name in people.known}
    for form, key in ((layout.HOURS, "hours"), (layout.BREAKS, "breaks")):
        if form in book:
            working = _replaced(working, key, _periods(book[form], people), None)
    if layout.DAYS_OFF in book:
        working = _replaced(working, "days_off", _days_off(book[layout.DAYS_OFF], people), ())
    windows, absences = old.unavailable, before.absences
    if layout.ABSENCES in book:
        windows, absences = _absences(book[layout.ABSENCES], people, old.time_unit)
        windows = {name: () for name, own in old.unavailable.items() if not own} | windows
    calendar = Calendar(
        working[None],
        {
            name: working[name]
            for name in people.known
            if working[name] != WorkingTime() or before.resources.get(name) == WorkingTime()
        },
        {name: absences[name] for name in people.known if name in absences},
        time_zone,
    )
    is_needed = calendar != Calendar() or calendar == old.calendar
    windows = {name: windows[name] for name in people.known if name in windows}
    return windows, calendar if is_needed else None


def _replaced(
    working: Mapping[_Who, WorkingTime], key: str, given: Mapping[_Who, Any], otherwise: Any
) -> dict[_Who, WorkingTime]:
    return {who: replace(own, **{key: given.get(who, otherwise)}) for who, own in working.items()}


def _who(cell: Cell, people: Names) -> _Who:
    if people.get(cell) is None:
        if plain(cell.raw) in _EVERYONE:
            return None
        if not cell.text:
            raise cell.error(f"is empty. Write a name from People, or {layout.EVERYONE!r}.")
        pool, _, number = cell.text.rpartition(" ")
        if number.isdecimal() and (name := people.get(Cell(pool, cell.place))):
            raise cell.error(
                f"{cell.text!r} is not on the sheet People. To treat one {name!r} differently, "
                "give that person a row and a name of their own there."
            )
    return people.find(cell)


def _periods(lines: Iterable[Line], people: Names) -> dict[_Who, tuple[Period, ...]]:
    periods: dict[_Who, tuple[Period, ...]] = defaultdict(tuple)
    for name, since, until, days in (line.cells for line in lines):
        who = _who(name, people)
        if plain(since.raw) == layout.NONE:
            if not days.is_blank and days.read(values.weekdays):
                raise days.error(f"{layout.NONE!r} is for all days. List the other days instead.")
            periods[who] += ()
            continue
        times = "-".join(cell.read(values.time_of_day) for cell in (since, until))
        text = f"{days.read(values.weekdays)} {times}".strip()
        with located(until.place):
            period = Period.parse(text)
        if period.end > DAY_MINUTES and period.end - period.start > _LONGEST_LIKELY_NIGHT:
            until.warn(f"{times} runs into the next day. For the afternoon, write like 17:00.")
        periods[who] += (period,)
    return periods


def _days_off(lines: Iterable[Line], people: Names) -> dict[_Who, tuple[date, ...]]:
    days: dict[_Who, tuple[date, ...]] = defaultdict(tuple)
    for name, since, until in (line.cells for line in lines):
        who, first = _who(name, people), _day(since)
        last = first if until.is_blank else _day(until)
        if not 0 <= (more := (last - first).days) <= MAX_CALENDAR_DAYS:
            raise until.error(f"{last} is not shortly after the first day, {first}. Check both.")
        days[who] += tuple(first + timedelta(days=number) for number in range(more + 1))
    return days


def _day(cell: Cell) -> date:
    moment, _ = cell.read(values.moment)
    if moment.hour or moment.minute:
        raise cell.error(f"has a time of day. List parts of a day on {layout.ABSENCES.title}.")
    return moment.date()


def _absences(
    lines: Iterable[Line], people: Names, unit: TimeUnit
) -> tuple[dict[str, tuple[Window, ...]], dict[str, tuple[Stretch, ...]]]:
    """Those counted from time 0, such as "600 s", and those in clock time."""
    windows: dict[str, tuple[Window, ...]] = defaultdict(tuple)
    dated: dict[str, tuple[Stretch, ...]] = defaultdict(tuple)
    for name, since, until in (line.cells for line in lines):
        who = _who(name, people)
        start, end = _counted(since, unit), _counted(until, unit)
        window = None if start is None or end is None else (start, end)
        stretch = None if window else _stretch(since, until)
        if (window and window[1] <= window[0]) or (stretch and stretch[1] <= stretch[0]):
            raise until.error(f"{until.text!r} is not after {since.text!r}. Check both.")
        for person in people.known if who is None else [who]:
            if window:
                windows[person] += (window,)
            elif stretch:
                dated[person] += (stretch,)
    return windows, dated


def _counted(cell: Cell, unit: TimeUnit) -> int | None:
    with located(cell.place):
        exact = values.length(cell.text, None, unit)
        return None if exact is None else values.whole_units(exact, unit, least=0)


def _stretch(since: Cell, until: Cell) -> Stretch:
    """An end that is only a date includes that day. One that is only a time is on the first."""
    start, _ = since.read(values.moment)
    if ":" in until.text[:3]:
        hours, minutes = map(int, until.read(values.time_of_day).split(":"))
        return start, start.replace(hour=0, minute=0) + timedelta(hours=hours, minutes=minutes)
    end, is_timed = until.read(values.moment)
    if (start.tzinfo is None) != (end.tzinfo is None):
        raise until.error("only one of the two times has an offset. Give both one, or neither.")
    return start, end if is_timed else end + timedelta(days=1)
