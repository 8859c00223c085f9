"""Writing a staff workbook that is filled from a scenario."""

from collections.abc import Iterator, Mapping
from datetime import datetime, time
from typing import Any

from scenarios.calendars.calendar import DAY_MINUTES, Calendar, Period, WorkingTime
from scenarios.files.atomic import PathLike
from scenarios.files.workbooks import Column, Sheet, write_workbook
from scenarios.names import natural
from scenarios.scenario import Scenario
from scenarios.staff import layout
from scenarios.staff.layout import Layout
from scenarios.staff.sheets import plain

_Row = list[Any]
_PERIOD_FORMATS = (None, "hh:mm", "hh:mm", None)


def write_staff(scenario: Scenario, path: PathLike) -> None:
    """Read back unchanged by `with_staff`, the workbook gives the same scenario."""
    write_workbook(_sheets(scenario), path)


def skill_names(scenario: Scenario) -> list[str]:
    """The activities of the trees, then any others that somebody can do."""
    tables = (scenario.resources, *(own.resources for own in scenario.types.values()))
    skills = (activity for table in tables for row in table.values() for activity in row)
    return list(dict.fromkeys([*scenario.activities, *skills]))


def _sheets(scenario: Scenario) -> Iterator[Sheet]:
    unit, calendar = layout.shown_unit(scenario), scenario.calendar or Calendar()
    work = [name for name in skill_names(scenario) if name not in scenario.waits]
    people = sorted(scenario.resources, key=natural)
    everyone = layout.EVERYONE
    if plain(everyone) in map(plain, people):
        everyone = f"({everyone})"
    working = {everyone: calendar.common}
    working |= {name: calendar.resources[name] for name in people if name in calendar.resources}

    def shown(duration: int | None) -> float | None:
        # Hundredths of a minute are fine enough to give the same second again.
        is_kept = duration is None or unit == scenario.time_unit
        return duration if is_kept else round((duration or 0) / 60, 2)

    def durations(skills: Mapping[str, int]) -> _Row:
        return [shown(skills.get(activity)) for activity in work]

    def sheet(
        form: Layout,
        rows: list[_Row],
        formats: tuple[str | None, ...] = (),
        more: list[str] | None = None,
    ) -> Sheet:
        columns = []
        for at, heading in enumerate([*form.headings, *(more or ())]):
            texts = [heading, *(row[at] for row in rows if isinstance(row[at], str))]
            width = min(max(*map(len, texts), 9 if more else 18) + 2, 40)
            columns.append(Column(heading, width, formats[at] if formats else None))
        return Sheet(form.title, columns, rows, form.note.format(unit=layout.UNIT_WORDS[unit]))

    columns = [Column("about", 26, wraps=True), Column(f"Staff of {scenario.name}", 80, wraps=True)]
    yield Sheet(layout.READ_ME, columns, layout.INSTRUCTIONS)
    rows = [
        [name, scenario.capacity.get(name, 1), *durations(scenario.resources[name])]
        for name in people
    ]
    yield sheet(layout.PEOPLE, rows, more=work)
    yield sheet(layout.HOURS, _period_rows(working, "hours"), _PERIOD_FORMATS)
    yield sheet(layout.BREAKS, _period_rows(working, "breaks"), _PERIOD_FORMATS)
    rows = [[name, day, None] for name, own in working.items() for day in own.days_off]
    yield sheet(layout.DAYS_OFF, rows, (None, "yyyy-mm-dd", "yyyy-mm-dd"))
    rows = [[name, *edges] for name in people for edges in _absences(scenario, name)]
    yield sheet(layout.ABSENCES, rows, (None, "yyyy-mm-dd hh:mm", "yyyy-mm-dd hh:mm"))
    yield sheet(layout.WAITS, [[name, shown(length)] for name, length in scenario.waits.items()])
    size = max([2, *map(len, scenario.same_resource)])
    rows = [[*group, *[None] * (size - len(group))] for group in scenario.same_resource]
    yield sheet(layout.SAME_PERSON, rows, more=[""] * (size - 1))
    shares = [own.share for own in scenario.types.values()]
    rows = [[name, own.share] for name, own in scenario.types.items()]
    yield sheet(layout.TYPES, rows, (None, "0.0%" if max(shares, default=0) <= 1 else None))
    rows = [
        [kind, name, *durations(own.resources[name])]
        for kind, own in scenario.types.items()
        for name in sorted(own.resources, key=natural)
    ]
    yield sheet(layout.BY_TYPE, rows, more=work)
    rows = [[layout.TIME_ZONE, calendar.time_zone], [layout.UNIT, layout.UNIT_WORDS[unit]]]
    yield sheet(layout.SETTINGS, rows)


def _period_rows(working: Mapping[str, WorkingTime], key: str) -> list[_Row]:
    rows: list[_Row] = []
    for name, own in working.items():
        periods: tuple[Period, ...] | None = getattr(own, key)
        if periods == ():
            rows.append([name, layout.NONE, None, None])
        for period in periods or ():
            days = str(period).rpartition(" ")[0] or "every day"
            rows.append([name, _time_cell(period.start), _time_cell(period.end), days])
    return rows


def _time_cell(minutes: int) -> time | str:
    return "24:00" if minutes == DAY_MINUTES else time(*divmod(minutes % DAY_MINUTES, 60))


def _absences(scenario: Scenario, name: str) -> Iterator[_Row]:
    for window in scenario.unavailable.get(name, ()):
        yield [f"{edge} {scenario.time_unit}" for edge in window]
    for stretch in (scenario.calendar or Calendar()).absences.get(name, ()):
        yield list(map(_moment_cell, stretch))


def _moment_cell(moment: datetime) -> datetime | str:
    """A date cell has no offset, and its format hides seconds."""
    is_plain = not (moment.tzinfo or moment.second or moment.microsecond) and moment.year > 1900
    return moment if is_plain else moment.isoformat(" ")
