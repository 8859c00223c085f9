"""A schedule as iCalendar files, whose events a re-planned schedule updates or cancels."""

import json
import re
import unicodedata
import uuid
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

from icalendar import Calendar, Event

from harness.exports.slots import overlaps_by_slot
from reports.quantities import duration, percent
from reports.text import printable
from scenarios.clock import Clock
from scenarios.errors import InputError
from scenarios.files.atomic import replacing
from scenarios.revisions import bookings
from scenarios.sacrifices import notes_by_slot, sacrifices, sentences
from scenarios.schedule import TARGET_TOLERANCE, Booked, Schedule

_UIDS = uuid.UUID("6f0c1d5e-8b0a-4c59-9d1b-3a7e52c4f8a1")  # any; a change would double all events
_NOT_IN_FILE_NAMES = re.compile(r'[<>:"/\\|?*]|^[. ]|[. ]$')
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # of Windows
_LONGEST_NAME = 60  # at four bytes a letter, within the 255 that file systems allow


def write_calendars(schedule: Schedule, path: Path) -> tuple[int, list[Path]]:
    """Everybody's events go to `path`, and each person's into a folder of that name beside it.

    Gives the number of events that stand, and the people's files.
    """
    if schedule.clock is None:
        raise InputError(
            f"{path}: a calendar needs clock times, and the schedule has none. "
            "Solve it with a start like `start='2027-01-11T08:00'`."
        )
    folder = path.with_suffix("")
    if folder.is_file():
        raise InputError(f"{folder}: is a file, where the people's calendars go. Choose another.")
    writer = _Events(schedule, schedule.clock)
    standing = list(writer.standing())
    own: dict[str, list[Event]] = defaultdict(list)
    team: dict[str, Event] = {}
    for resource, event in (*writer.cancelled(), *standing):
        own[resource].append(event)
        team[str(event["uid"])] = event  # one that went to somebody else stands for the team
    files = []
    for resource, name in _file_names([*schedule.scenario.resources, *own]).items():
        file = folder / f"{name}.ics"
        if own[resource] or file.exists():  # an earlier agenda must not stay
            _write(file, resource, own[resource])
            files.append(file)
    remarks = " ".join(sentences(schedule, sacrifices(schedule)))
    _write(path, schedule.scenario.name, team.values(), remarks)
    return len(standing), files


class _Events:
    def __init__(self, schedule: Schedule, clock: Clock) -> None:
        self._schedule, self._clock = schedule, clock
        self._stamp = datetime.now(UTC).replace(microsecond=0)
        # A cancellation has the odd number below. So where a booking went to somebody else, it
        # stands in a calendar that has read both people's files, in either order.
        self._sequence = 2 * schedule.revision.number if schedule.revision else 0

    def standing(self) -> Iterator[tuple[str, Event]]:
        schedule = self._schedule
        overlaps, notes = overlaps_by_slot(schedule), notes_by_slot(schedule)
        places = ((at, n) for at, case in enumerate(schedule.cases) for n in range(len(case.slots)))
        for place, booked in zip(places, bookings(schedule), strict=True):
            if (resource := booked.slot.resource) is None:
                continue
            case, need = schedule.cases[place[0]], schedule.unrolled[place[0]].need[place[1]]
            is_certain = need >= 1 - TARGET_TOLERANCE
            remarks = [None if is_certain else f"if needed, {percent(need, 0)}", notes.get(place)]
            event = self._event(booked, self._sequence, "; ".join(filter(None, remarks)))
            event.add("status", "CONFIRMED" if is_certain else "TENTATIVE")
            lines = [
                f"With {resource}.",
                case.type and f"Type: {case.type}.",
                overlaps[place] and f"At the same time: {overlaps[place]}.",
            ]
            if late := schedule.tolerance:
                unit = schedule.scenario.time_unit
                lines.append(f"A start up to {duration(late, unit)} late is on time.")
            event.add("description", "\n".join(map(printable, filter(None, lines))))
            yield resource, event

    def cancelled(self) -> Iterator[tuple[str, Event]]:
        for booked in self._schedule.revision.cancelled if self._schedule.revision else ():
            event = self._event(booked, self._sequence - 1, "cancelled")
            event.add("status", "CANCELLED")
            yield booked.slot.resource or "", event

    def _event(self, booked: Booked, sequence: int, remark: str) -> Event:
        slot, event = booked.slot, Event()
        day = self._schedule.scenario.name, self._clock.start.astimezone(UTC).isoformat()
        identity = json.dumps([*day, booked.case, slot.activity, booked.key])
        start, end = (
            self._clock.moment(time).astimezone(UTC).replace(microsecond=0)
            for time in (slot.start, slot.end)
        )
        event.add("uid", str(uuid.uuid5(_UIDS, identity)))
        event.add("sequence", sequence)
        event.add("dtstamp", self._stamp)
        event.add("dtstart", start)
        event.add("dtend", max(end, start + timedelta(seconds=1)))
        title = f"{booked.case}: {slot.activity}" + f" ({remark})" * bool(remark)
        event.add("summary", printable(title))
        return event


def _write(path: Path, name: str, events: Iterable[Event], remarks: str = "") -> None:
    calendar = Calendar()
    calendar.add("version", "2.0")
    calendar.add("prodid", "-//Overbook//Agenda//EN")
    calendar.add("x-wr-calname", printable(name))
    if remarks:
        calendar.add("x-wr-caldesc", printable(remarks))
    for event in sorted(events, key=lambda event: event.start):
        calendar.add_component(event)
    with replacing(path) as draft:
        draft.write_bytes(calendar.to_ical())


def _file_names(resources: Iterable[str]) -> dict[str, str]:
    """Names that any system can store and tell apart."""
    names: dict[str, str] = {}
    taken = set()
    for resource in dict.fromkeys(resources):
        stem = unicodedata.normalize("NFC", printable(resource))[:_LONGEST_NAME]
        stem = _NOT_IN_FILE_NAMES.sub("_", stem)
        name = stem = "_" * bool(_DEVICES.fullmatch(stem)) + stem
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem} ({number})"
        taken.add(name.casefold())
        names[resource] = name
    return names
