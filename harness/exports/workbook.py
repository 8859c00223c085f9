"""A schedule as a workbook to hand out: all slots, each case's appointment, each person's day."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from harness.exports.slots import Place, overlaps_by_slot, slot_columns, slot_rows
from reports.agenda import Agenda, agendas
from reports.quantities import duration
from reports.text import printable
from scenarios.errors import InputError
from scenarios.files.atomic import PathLike
from scenarios.files.workbooks import Column, Sheet, write_workbook
from scenarios.names import natural
from scenarios.sacrifices import notes_by_slot, sacrifices
from scenarios.schedule import Schedule

_SHEET_ROWS = 2**20 - 2  # below a note and the headings
_SLOT_WIDTHS = {"activity": 28, "resource": 20, "start": 20, "end": 20, "overlaps": 50, "note": 40}
_WIDEST = 44


def write_xlsx(schedule: Schedule, path: PathLike) -> None:
    """Excel's dates have no offset, so clock times are local and the zone is named beside them."""
    if schedule.slot_count > _SHEET_ROWS:
        raise InputError(f"{path}: {schedule.slot_count:,} slots overflow a sheet. Export as .csv.")
    write_workbook(_sheets(schedule), path)


def _sheets(schedule: Schedule) -> Iterator[Sheet]:
    yield _slots(schedule)
    yield _appointments(schedule)
    overlaps, notes = overlaps_by_slot(schedule), notes_by_slot(schedule)
    for agenda in agendas(schedule, (0, schedule.makespan)):
        if not agenda.is_wait:
            yield _person(schedule, agenda, overlaps, notes)


def _slots(schedule: Schedule) -> Sheet:
    names = slot_columns(schedule)
    if schedule.clock:
        names.insert(names.index("end_offset") + 1, "time_zone")
    columns = [Column(n, _SLOT_WIDTHS.get(n, 14), "0.0%" if n == "need" else None) for n in names]
    rows = (
        [row["start"].tzname() if name == "time_zone" else _shown(row[name]) for name in names]
        for row in slot_rows(schedule)
    )
    return Sheet("slots", columns, rows, data=True)


def _appointments(schedule: Schedule) -> Sheet:
    """In order of arrival, with the cases that have no slot last."""
    notes = {each.id: each.words(schedule) for each in sacrifices(schedule)}
    rows = []
    for case in sorted(schedule.cases, key=lambda c: (not c.slots, c.start, natural(c.id))):
        slots = sorted(case.slots, key=lambda slot: slot.start)
        people = dict.fromkeys(slot.resource for slot in slots if slot.resource)
        rows.append(
            {
                "case": case.id,
                "type": case.type,
                "come at": _time(schedule, case.start) if slots else None,
                "first step": slots[0].activity if slots else None,
                "booked until": _time(schedule, case.end) if slots else None,
                "booked with": ", ".join(people),
                "note": notes.get(case.id),
            }
        )
    return _handout(schedule, "Appointments", rows)


def _person(
    schedule: Schedule, agenda: Agenda, overlaps: Mapping[Place, str], notes: Mapping[Place, str]
) -> Sheet:
    rows = []
    for start, end, position, number, need in agenda.entries:
        case = schedule.cases[position]
        rows.append(
            {
                "from": _time(schedule, start),
                "until": _time(schedule, end),
                "case": case.id,
                "type": case.type,
                "activity": case.slots[number].activity,
                "needed": need,
                "at the same time": overlaps[position, number],
                "note": notes.get((position, number)),
            }
        )
    return _handout(schedule, agenda.resource, rows)


def _handout(schedule: Schedule, title: str, rows: Sequence[Mapping[str, Any]]) -> Sheet:
    """A sheet of those columns that hold anything, each as wide as it needs to be."""
    moments = [value for row in rows for value in row.values() if isinstance(value, datetime)]
    time_format = _time_format(moments)
    columns = []
    for heading in rows[0]:
        values = [row[heading] for row in rows if row[heading] not in (None, "")]
        if values and isinstance(values[0], datetime):
            columns.append(Column(heading, max(len(heading), len(time_format)) + 3, time_format))
        elif values:
            texts = (value for value in (heading, *values) if isinstance(value, str))
            size = max(6, *map(len, texts)) + 3
            percent = "0%" if heading == "needed" else None
            columns.append(Column(heading, min(size, _WIDEST), percent, wraps=size > _WIDEST))
    cells = [[_shown(row[column.heading]) for column in columns] for row in rows]
    caption = f"{title}: {_about(schedule, moments)}"
    return Sheet(printable(title), columns, cells, caption=printable(caption))


def _about(schedule: Schedule, moments: Sequence[datetime]) -> str:
    unit = schedule.scenario.time_unit
    parts = [f"times in {unit}"]
    if schedule.clock and moments:
        parts = [f"{min(moments):%a %Y-%m-%d}", schedule.clock.time_zone]
    if schedule.tolerance:
        parts.append(f"a start up to {duration(schedule.tolerance, unit)} late is on time")
    if schedule.revision:
        parts.append(f"revision {schedule.revision.number}")
    return ", ".join(parts)


def _time_format(moments: Iterable[datetime]) -> str:
    """The day shows if there are several, and seconds if there are any."""
    days, seconds = set(), False
    for moment in moments:
        days.add(moment.date())
        seconds |= bool(moment.second)
    return "ddd yyyy-mm-dd " * (len(days) > 1) + "hh:mm" + ":ss" * seconds


def _time(schedule: Schedule, time: int) -> datetime | int:
    return schedule.clock.moment(time) if schedule.clock else time


def _shown(value: Any) -> Any:
    return printable(value) if isinstance(value, str) else value
