"""Times and probabilities as people type them and spreadsheets save them."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from math import isnan
from typing import Any

import pandas as pd

from scenarios.clock import Clock
from scenarios.errors import InputError
from scenarios.limits import MAX_TIME
from scenarios.logs.date_fields import split_dates
from scenarios.logs.dates import EXCEL_DAYS_TO_1970

_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,2})?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[ ,.'’])\d{3}((?P=mark)\d{3})*([.,]00?)?")
_TIME_OF_DAY = re.compile(r"\d\d?:[\d:.]+\s?([AP]M)?", re.IGNORECASE)
# Swapping day and month moves a date by four weeks or more.
_NEAR_START = timedelta(days=13)
_NEAR_START_AS_SERIAL = 366  # days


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
    dates: Mapping[str, Any]  # for each cell that spells a date, its row of `split_dates`
    day_first: bool

    @classmethod
    def for_cells(cls, cells: Iterable[str], clock: Clock | None) -> TimeReader:
        """A reader that takes the meaning of dates from all of a file's times."""
        start = clock.moment(0).replace(tzinfo=None) if clock else datetime(2000, 1, 1)
        texts = list(dict.fromkeys(cells))
        spelt = {
            text: f"{start:%Y-%m-%d} {text}" if _TIME_OF_DAY.fullmatch(text) else text
            for text in texts
            if not _is_number(text)
        } | (_serial_dates(texts, start) if clock else {})
        fields = split_dates(pd.Series(spelt, dtype="str"))
        dates = dict(zip(spelt, fields.itertuples(), strict=True))
        return cls(clock, dates, clock is None or _is_day_first(dates, start))

    def read(self, text: str, *, is_deadline: bool) -> int:
        """A time between two units is moved to the side that keeps the promise."""
        if text not in self.dates:
            return _whole_units(text)
        moment = date_and_time(self.dates[text], self.day_first, whole_day=is_deadline)
        if moment is None:
            raise InputError(
                f"found {text!r}. Write a whole number of time units, "
                "or a clock time like 08:30 or 2027-01-11 08:30."
            )
        if self.clock is None:
            raise InputError(
                f"{text!r} is a clock time. Say when time 0 is, like --start 2027-01-11T08:00."
            )
        return self.clock.floor(moment) if is_deadline else self.clock.ceiling(moment)


def _is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text) or _GROUPED.fullmatch(text))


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


def _serial_dates(texts: list[str], start: datetime) -> dict[str, str]:
    """Excel's day counts near `start`, written out. Only a fraction tells them from time units."""
    epoch = datetime(1970, 1, 1) - timedelta(days=EXCEL_DAYS_TO_1970)
    today = (start - epoch).days
    days = {
        text: number
        for text in texts
        if (number := _decimal(text)) and abs(number - today) <= _NEAR_START_AS_SERIAL
    }
    dates = {
        text: f"{epoch + timedelta(seconds=round(day * 86_400))}".removesuffix(" 00:00:00")
        for text, day in days.items()
    }
    warn = logging.getLogger("overbook").warning
    if example := next((text for text, day in days.items() if day % 1), None):
        warn(f"The case file's {example!r} was read as Excel's date {dates[example]}.")
        return dates
    if example := next(
        (t for t, day in days.items() if abs(day - today) <= _NEAR_START.days), None
    ):
        warn(
            f"The case file's {example!r} was read as time units. "
            f"If it is Excel's date {dates[example]}, format the cell as a date."
        )
    return {}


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
        f"The case file's {example!r} was read as {readings[example][likely[0]]:%d %B %Y}, "
        "which lies nearer to --start. If that is wrong, write dates like 2027-01-11."
    )
    return likely[0]
