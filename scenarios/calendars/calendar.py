"""Working time as people write it: by weekday and wall clock."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime

from immutabledict import immutabledict

from scenarios.errors import InputError

DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
DAY_MINUTES = 24 * 60

Stretch = tuple[datetime, datetime]

_PERIOD = re.compile(r"(\D*?)\s*(\d\d?):([0-5]\d)\s*-\s*(\d\d?):([0-5]\d)")


@dataclass(frozen=True, slots=True)
class Period:
    """A stretch that recurs on `days` (0 is Monday), in minutes from that day's midnight.

    A night shift ends after `DAY_MINUTES`.
    """

    days: tuple[int, ...]
    start: int
    end: int

    @classmethod
    def parse(cls, text: str) -> Period:
        """Read "Mon-Fri 08:00-17:00", "Sat, Sun 22:00-06:00" or, for every day, "12:00-12:30"."""
        match = _PERIOD.fullmatch(text.strip().replace("–", "-"))
        if match is None:
            raise InputError(f"found {text!r}. Write days and times like 'Mon-Fri 08:00-17:00'.")
        start, end = (int(match[group]) * 60 + int(match[group + 1]) for group in (2, 4))
        if start >= DAY_MINUTES or end > DAY_MINUTES or start == end:
            raise InputError(
                f"found {text!r}. Use two different times of day; a whole day is 00:00-24:00."
            )
        return cls(_weekdays(match[1]), start, end if end > start else end + DAY_MINUTES)

    def __str__(self) -> str:
        end = self.end - DAY_MINUTES if self.end > DAY_MINUTES else self.end
        times = "-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in (self.start, end))
        if len(self.days) == len(DAYS):
            return times
        names = [DAYS[day][:3] for day in self.days]
        in_a_row = len(names) > 2 and self.days[-1] - self.days[0] == len(names) - 1
        return f"{names[0]}-{names[-1]} {times}" if in_a_row else f"{','.join(names)} {times}"


def _weekdays(text: str) -> tuple[int, ...]:
    if not text:
        return tuple(range(len(DAYS)))
    days: set[int] = set()
    for part in text.split(","):
        first, _, last = part.partition("-")
        start, end = _weekday(first), _weekday(last or first)
        days.update((start + step) % 7 for step in range((end - start) % 7 + 1))
    return tuple(sorted(days))


def _weekday(text: str) -> int:
    word = text.strip().title()
    for number, name in enumerate(DAYS):
        if len(word) >= 2 and name.startswith(word):
            return number
    raise InputError(f"{text.strip()!r} is not a weekday. Use Mon, Tue, Wed, Thu, Fri, Sat or Sun.")


ALWAYS = Period(tuple(range(len(DAYS))), 0, DAY_MINUTES)


@dataclass(frozen=True, slots=True)
class WorkingTime:
    """When somebody works. `hours` or `breaks` of None leave the matter to the common ones."""

    hours: tuple[Period, ...] | None = None
    breaks: tuple[Period, ...] | None = None
    days_off: tuple[date, ...] = ()


@dataclass(frozen=True)
class Calendar:
    """All that a scenario says in clock time. It needs a start to become windows."""

    common: WorkingTime = field(default_factory=WorkingTime)
    resources: Mapping[str, WorkingTime] = field(default_factory=dict)
    absences: Mapping[str, tuple[Stretch, ...]] = field(default_factory=dict)
    time_zone: str | None = None

    def __post_init__(self) -> None:
        for key in ("resources", "absences"):
            object.__setattr__(self, key, immutabledict(getattr(self, key)))

    def of(self, resource: str) -> WorkingTime:
        """A resource's own hours and breaks replace the common ones; its days off add to them."""
        own = self.resources.get(resource, WorkingTime())
        return WorkingTime(
            self.common.hours if own.hours is None else own.hours,
            self.common.breaks if own.breaks is None else own.breaks,
            self.common.days_off + own.days_off,
        )
