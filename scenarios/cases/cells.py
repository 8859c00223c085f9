"""Times and probabilities as people type them and spreadsheets save them."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from math import isnan
from typing import Any

import pandas as pd

from scenarios.cases.numbers import (
    compact_dates,
    decimal,
    is_number,
    serial_dates,
    times_of_day,
    whole_units,
)
from scenarios.clock import Clock
from scenarios.errors import InputError
from scenarios.logs.date_fields import split_dates
from scenarios.logs.notes import Notes

_TIME_OF_DAY = re.compile(r"(?i)\d\d?(:[\d:.]+|[.h]\d\d)\s?([ap]\.?m\.?)?")
_FULL_HOUR = re.compile(r"(?i)^(\d\d?)(?=\s?[ap]\.?m\.?$)")
# Swapping day and month moves a date by four weeks or more.
_NEAR_START = timedelta(days=13)


def read_probability(text: str) -> float:
    """0.8, 0,8 or 80%."""
    number = decimal(text.removesuffix("%").strip())
    if number is not None and text.endswith("%"):
        number /= 100
    if number is None or not 0 <= number <= 1:
        raise InputError(f"found {text!r}. Write a probability such as 0.8 or 80%.")
    return float(number)


@dataclass(frozen=True)
class TimeReader:
    """Reads one file's times: whole time units or, with a clock, dates and times of day."""

    clock: Clock | None
    dates: Mapping[str, Any]  # for each cell that spells a date, its row of `split_dates`
    day_first: bool

    @classmethod
    def for_cells(
        cls, cells: Iterable[str], clock: Clock | None, day_first: bool | None = None
    ) -> TimeReader:
        """A reader that takes the meaning of dates from all of a file's times."""
        start = clock.moment(0).replace(tzinfo=None) if clock else datetime(2000, 1, 1)
        texts, notes = list(dict.fromkeys(cells)), Notes()
        numbers = list(filter(is_number, texts))
        spelt = {text: _FULL_HOUR.sub(r"\1:00", text) for text in texts if not is_number(text)}
        spelt |= times_of_day(numbers, start if clock else None, notes)
        if clock:
            spelt |= serial_dates(numbers, start, notes) | compact_dates(numbers, start, notes)
        notes.announce()
        dated = {
            text: f"{start:%Y-%m-%d} {full}" if _TIME_OF_DAY.fullmatch(full) else full
            for text, full in spelt.items()
        }
        fields = split_dates(pd.Series(dated, dtype="str"))
        dates = dict(zip(dated, fields.itertuples(), strict=True))
        if day_first is None:
            day_first = clock is None or _is_day_first(dates, start)
        return cls(clock, dates, day_first)

    def begins_a_day(self, text: str) -> bool:
        """Whether `text` says 00:00, as programs write a bare date too."""
        return text in self.dates and self.dates[text].timed and self.dates[text].micros == 0

    def read(self, text: str, *, is_deadline: bool) -> int:
        """A time between two units is moved to the side that keeps the promise."""
        if text not in self.dates:
            return whole_units(text)
        moment = date_and_time(self.dates[text], self.day_first, whole_day=is_deadline)
        if moment is None:
            raise InputError(
                f"found {text!r}. Write a whole number of time units, "
                "or a clock time like 08:30 or 2027-01-11 08:30."
            )
        if self.clock is None:
            raise InputError(
                f"{text!r} is a clock time. Say when time 0 is, like `start='2027-01-11T08:00'`."
            )
        return self.clock.floor(moment) if is_deadline else self.clock.ceiling(moment)


def date_and_time(fields: Any, day_first: bool, whole_day: bool = False) -> datetime | None:
    """None if there is no such date. A bare date that includes its `whole_day` is its end."""
    swap = fields.open and day_first
    month, day = (fields.day, fields.month) if swap else (fields.month, fields.day)
    try:
        zone = None if isnan(fields.offset) else timezone(timedelta(minutes=fields.offset))
        midnight = datetime(int(fields.year), int(month), int(day), tzinfo=zone)
        return midnight + timedelta(days=whole_day and not fields.timed, microseconds=fields.micros)
    except (ValueError, OverflowError):
        return None


def _is_day_first(dates: Mapping[str, Any], start: datetime) -> bool:
    readings = {
        text: {order: found for order in (True, False) if (found := date_and_time(fields, order))}
        for text, fields in dates.items()
        if fields.open and fields.day != fields.month
    }
    if settled := [next(iter(found)) for found in readings.values() if len(found) == 1]:
        return settled[0]
    unclear = [text for text, found in readings.items() if found]
    if not unclear:
        return True
    firsts = {order: min(readings[t][order].date() for t in unclear) for order in (True, False)}
    likely = [order for order, first in firsts.items() if abs(first - start.date()) <= _NEAR_START]
    example = unclear[0]
    if len(likely) != 1:
        raise InputError(
            f"{example!r} may have the day or the month first. Write dates like 2027-01-11."
        )
    logging.getLogger("overbook").warning(
        f"The date {example!r} was read as {readings[example][likely[0]]:%d %B %Y}, "
        "which lies nearer to `start`. If that is wrong, write dates like 2027-01-11."
    )
    return likely[0]
