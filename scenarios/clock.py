"""Clock time for a schedule's integer times."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from difflib import get_close_matches
from functools import cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from scenarios.errors import InputError
from scenarios.scenario import UNIT_SECONDS, TimeUnit

_FIXED_OFFSET = re.compile(r"(?:UTC)?([+-])([01]\d|2[0-3]):([0-5]\d)")
# Leaves room for any offset and for the weeks of working hours that follow a schedule.
_YEARS = range(1900, 9000)
# A log needs dates, even if its schedule has none.
NOTIONAL_START = datetime(2000, 1, 3, tzinfo=UTC)


@dataclass(frozen=True, slots=True)
class Clock:
    """Time 0 is `start`. Times count elapsed units, so they run on across a change of offset."""

    start: datetime  # with an offset
    time_zone: str
    time_unit: TimeUnit

    @classmethod
    def starting(cls, start: datetime, time_zone: str | None, time_unit: TimeUnit) -> Clock:
        """A clock from `start`. Without a `time_zone` it is that of `start`, or else UTC."""
        if time_zone is None:
            offset = start.utcoffset()
            time_zone = getattr(start.tzinfo, "key", None) or str(timezone(offset or timedelta()))
        local = _instant(start, time_zone).astimezone(zone(time_zone))
        # A fixed offset, because Python compares two times of one zone by their wall clocks.
        return cls(
            local.astimezone(timezone(local.utcoffset() or timedelta())), time_zone, time_unit
        )

    @property
    def unit(self) -> timedelta:
        return timedelta(seconds=UNIT_SECONDS[self.time_unit])

    @property
    def last_time(self) -> int:
        """The latest time that has a date."""
        return (datetime(_YEARS[-1], 1, 1, tzinfo=UTC) - self.start) // self.unit

    def moment(self, time: float) -> datetime:
        """What the clock on the wall shows at `time`."""
        return (self.start.astimezone(UTC) + time * self.unit).astimezone(zone(self.time_zone))

    def text(self, time: float) -> str:
        """`time` for people to read, such as "Mon 2027-01-11 08:30 CET"."""
        moment = self.moment(time)
        seconds = f":{moment:%S}" if moment.second else ""
        return f"{moment:%a %Y-%m-%d %H:%M}{seconds} {moment.tzname()}"

    def floor(self, moment: datetime) -> int:
        """The last time at or before `moment`, which is local if it has no offset."""
        return (_instant(moment, self.time_zone) - self.start) // self.unit

    def ceiling(self, moment: datetime) -> int:
        """The first time at or after `moment`, which is local if it has no offset."""
        return -((self.start - _instant(moment, self.time_zone)) // self.unit)

    def first_showing(self, wall: datetime) -> datetime:
        """When the clock on the wall first shows `wall` or later. For hours that recur."""
        local = wall.replace(tzinfo=zone(self.time_zone))
        while _is_skipped(local):
            local += timedelta(minutes=1)
        return local.astimezone(UTC)


@cache
def zone(name: str) -> tzinfo:
    """The time zone with an IANA name such as "Europe/Vienna", or an offset such as "+01:00"."""
    if match := _FIXED_OFFSET.fullmatch(name):
        sign, hours, minutes = match.groups()
        return timezone(int(f"{sign}1") * timedelta(hours=int(hours), minutes=int(minutes)))
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        known = sorted(available_timezones())
        # macOS and Windows find a zone's file in any case, and what they store must open here.
        if same := [other for other in known if other != name and other.lower() == name.lower()]:
            return ZoneInfo(same[0])
        cities = [other for other in known if other.lower().endswith("/" + name.lower())]
        close = cities or get_close_matches(name.title(), known, n=1)
        remedy = f"Did you mean {close[0]!r}?" if close else "Use a name like 'Europe/Vienna'."
        raise InputError(f"{name!r} is not a time zone. {remedy}") from None


def parse_moment(text: str) -> datetime:
    """A date and time in ISO form, with or without an offset."""
    try:
        return datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(
            f"{text!r} is not a date and time. Write it like 2027-01-11T08:00."
        ) from None


def _is_skipped(local: datetime) -> bool:
    return local.astimezone(UTC).astimezone(local.tzinfo) != local


def _instant(moment: datetime, time_zone: str) -> datetime:
    """`moment` in UTC. A local time that a change of the clocks skips or repeats is refused."""
    shown = moment.isoformat(timespec="minutes")
    if moment.year not in _YEARS:
        raise InputError(f"{shown} is not in the years {_YEARS[0]} to {_YEARS[-1]}. Check it.")
    if moment.tzinfo is not None:
        return moment.astimezone(UTC)
    first, second = (moment.replace(tzinfo=zone(time_zone), fold=fold) for fold in (0, 1))
    if _is_skipped(first):
        raise InputError(
            f"{shown} does not exist in {time_zone}: the clocks go forward then. "
            "Give a time before or after the change."
        )
    if first.utcoffset() != second.utcoffset():
        either = " or ".join(local.isoformat(timespec="minutes") for local in (first, second))
        raise InputError(
            f"{shown} comes twice in {time_zone}: the clocks go back then. Write {either}."
        )
    return first.astimezone(UTC)
