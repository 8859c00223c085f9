"""Times and probabilities as people type them and spreadsheets save them."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal

from scenarios.clock import Clock
from scenarios.errors import InputError
from scenarios.limits import MAX_TIME

_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,2})?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[ ,.'’])\d{3}((?P=mark)\d{3})*([.,]00?)?")
_DATE = re.compile(r"(\d{1,4})([./-])(\d\d?)\2(\d{1,4}),?(?:[ T]+|$)")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED_MONTH = re.compile(rf"^(\d\d?)[ -]({'|'.join(_MONTHS)})[a-z]*[ -](?:20)?(\d\d)\b", re.I)
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))?\s?([AP]M)?", re.IGNORECASE)
# Swapping day and month moves a date by four weeks or more.
_NEAR_START = timedelta(days=13)


def read_probability(text: str) -> float:
    """0.8, 0,8 or 80%."""
    number = _decimal(text.removesuffix("%").strip())
    if number is not None and text.endswith("%"):
        number /= 100
    if number is None or not 0 <= number <= 1:
        raise InputError(f"found {text!r}. Write a probability such as 0.8 or 80%.")
    return float(number)


def _decimal(text: str) -> Decimal | None:
    return Decimal(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


@dataclass(frozen=True)
class TimeReader:
    """Reads one file's times: whole time units or, with a clock, dates and times of day."""

    clock: Clock | None
    day_first: bool = True

    @classmethod
    def for_cells(cls, cells: Iterable[str], clock: Clock | None) -> TimeReader:
        """A reader that takes the order of day and month from all of a file's times."""
        dates = [match for match in map(_DATE.match, cells) if match and len(match[1]) <= 2]
        return cls(clock, clock is None or _is_day_first(dates, clock))

    def read(self, text: str, *, is_deadline: bool) -> int:
        """A time between two units is moved to the side that keeps the promise."""
        if _NUMBER.fullmatch(text) or _GROUPED.fullmatch(text):
            return _whole_units(text)
        moment = self._moment(text, is_deadline)
        if self.clock is None:
            raise InputError(
                f"{text!r} is a clock time. Say when time 0 is, like --start 2027-01-11T08:00."
            )
        return self.clock.floor(moment) if is_deadline else self.clock.ceiling(moment)

    def _moment(self, text: str, is_deadline: bool) -> datetime:
        try:
            if not (dated := _DATE.match(_NAMED_MONTH.sub(_iso_date, text))):
                first_day = self.clock.moment(0).date() if self.clock else date.min
                return datetime.combine(first_day, time()) + _since_midnight(text)
            day, rest = _date(dated, self.day_first), dated.string[dated.end() :]
            midnight = datetime.combine(day, time())
            if not rest:  # a bare date includes the whole of that day
                return midnight + timedelta(days=is_deadline)
            if _TIME_OF_DAY.fullmatch(rest):
                return midnight + _since_midnight(rest)
            return datetime.fromisoformat(f"{day}T{rest.replace(' ', '')}")
        except (ValueError, OverflowError):
            raise InputError(
                f"found {text!r}. Write a whole number of time units, "
                "or a clock time like 08:30 or 2027-01-11 08:30."
            ) from None


def _whole_units(text: str) -> int:
    if grouped := _GROUPED.fullmatch(text):
        if _NUMBER.fullmatch(text):
            raise InputError(f"{text!r} can be read in two ways. Write it with digits only.")
        text = text.removesuffix(grouped[3] or "").replace(grouped["mark"], "")
    number = _decimal(text)
    if number is None or not 0 <= number <= MAX_TIME or number % 1:
        raise InputError(
            f"found {text!r}. Write a whole number of time units from 0 to {MAX_TIME:,}. "
            "If it is a spreadsheet's date, format the cell as a date."
        )
    return int(number)


def _since_midnight(text: str) -> timedelta:
    match = _TIME_OF_DAY.fullmatch(text)
    if match is None:
        raise ValueError(text)
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if (hour, minute, second) > (24, 0, 0) or max(minute, second) > 59 or (match[4] and hour > 12):
        raise ValueError(text)
    if match[4]:
        hour = hour % 12 + (12 if match[4].upper() == "PM" else 0)
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _iso_date(named: re.Match[str]) -> str:
    return f"20{named[3]}-{_MONTHS.index(named[2].lower()) + 1}-{named[1]}"


def _date(match: re.Match[str], day_first: bool) -> date:
    first, second, third = int(match[1]), int(match[3]), int(match[4])
    if len(match[1]) > 2:
        return date(first, second, third)
    year = third + 2000 if third < 100 else third
    return date(year, second, first) if day_first else date(year, first, second)


def _is_day_first(dates: list[re.Match[str]], clock: Clock) -> bool:
    if any(int(match[1]) > 12 for match in dates):
        return True
    if any(int(match[3]) > 12 for match in dates):
        return False
    unclear = [m for m in dates if int(m[1]) != int(m[3]) and int(m[1]) and int(m[3])]
    if not unclear:
        return True
    example, start = unclear[0], clock.moment(0).date()
    likely = [
        order
        for order in (True, False)
        if abs(min(_date(match, order) for match in unclear) - start) <= _NEAR_START
    ]
    if len(likely) != 1:
        raise InputError(
            f"{example.string!r} may have the day or the month first. Write dates like 2027-01-11."
        )
    logging.getLogger("overbook").warning(
        f"The case file's {example.string!r} was read as {_date(example, likely[0]):%d %B %Y}, "
        "which lies nearer to --start. If that is wrong, write dates like 2027-01-11."
    )
    return likely[0]
