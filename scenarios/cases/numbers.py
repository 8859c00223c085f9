"""Numbers in a case file, and those that are dates or times of day: 13.00, 0830, 46398.375."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta
from decimal import Decimal

from scenarios.errors import InputError
from scenarios.limits import MAX_TIME
from scenarios.logs.dates import EXCEL_DAYS_TO_1970
from scenarios.logs.notes import Notes

_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,2})?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[ ,.'’])\d{3}((?P=mark)\d{3})*([.,]00?)?")
_DOTTED, _MILITARY = r"\d\d?[.,]\d\d", r"\d{3,4}"
_CLOCK_DIGITS = re.compile(r"([01]?\d|2[0-3]|24(?=\D?00))\D?([0-5]\d)")
_UNLIKE_UNITS = re.compile(r"0\d.*(?<!0000)|.*[.,](?!00).*")  # padded, or with a fraction
_COMPACT_DATES = {8: "%Y%m%d", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_DAWN = time(5)  # 0030 and 2.00 are likelier to be time units than bookings at night
_YEAR, _FORTNIGHT = 366, 13  # days from the start


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text) or _GROUPED.fullmatch(text))


def decimal(text: str) -> Decimal | None:
    return Decimal(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def whole_units(text: str) -> int:
    if grouped := _GROUPED.fullmatch(text):
        if _NUMBER.fullmatch(text):
            raise InputError(f"{text!r} can be read in two ways. Write it with digits only.")
        text = text.removesuffix(grouped[3] or "").replace(grouped["mark"], "")
    number = decimal(text)
    if number is None or not 0 <= number <= MAX_TIME or number % 1:
        raise InputError(
            f"found {text!r}. Write a whole number of time units from 0 to {MAX_TIME:,}, or a "
            "clock time like 08:30. If it is a spreadsheet's date, format the cell as a date."
        )
    return int(number)


def times_of_day(numbers: Sequence[str], start: datetime | None, notes: Notes) -> dict[str, str]:
    """Those of a file's `numbers` that are times of day, written like 08:30.

    All numbers of one spelling are read alike, so 0830 settles that 1600 is a time too.
    """
    earliest = f"{min(_DAWN, start.time()) if start else _DAWN:%H:%M}"
    found: dict[str, str] = {}
    for spelling in (_DOTTED, _MILITARY):
        alike = [text for text in numbers if re.fullmatch(spelling, text)]
        parts = filter(None, map(_CLOCK_DIGITS.fullmatch, alike))
        times = {part[0]: f"{int(part[1]):02}:{part[2]}" for part in parts}
        odd = [text for text in times if _UNLIKE_UNITS.fullmatch(text)]
        sure = [text for text in odd if times[text] >= earliest]
        if others := [text for text in alike if text not in times]:
            if sure:
                raise InputError(
                    f"{sure[0]!r} looks like a clock time, but {others[0]!r} does not. "
                    "Write clock times like 08:30, and time units with no leading zero."
                )
            continue
        by_day = bool(times) and min(times.values()) >= earliest
        example = next(iter(sure or odd or times), "")
        if sure or (by_day and start and spelling == _DOTTED):
            found |= times
            message = "Numbers read as clock times"
            notes.add("clock_numbers", message, len(times), f"{example!r} as {times[example]}")
        elif odd or (by_day and (start or spelling == _DOTTED)):
            message = "Numbers that may be clock times, read as time units"
            advice = f"{example!r}; for a clock time, write {times[example]}"
            notes.add("possible_clock_numbers", message, len(times), advice)
    return found


def compact_dates(numbers: Sequence[str], start: datetime, notes: Notes) -> dict[str, str]:
    """The likes of 20270111 and 202701110830 near `start`. `split_dates` reads them as they are."""
    found = {}
    for text in numbers:
        with suppress(KeyError, ValueError):
            if abs((datetime.strptime(text, _COMPACT_DATES[len(text)]) - start).days) <= _YEAR:
                found[text] = text
    notes.add_names("compact_dates", "Numbers read as dates", found)
    return found


def serial_dates(numbers: Sequence[str], start: datetime, notes: Notes) -> dict[str, str]:
    """Excel's day counts near `start`, written out. Only a fraction tells them from time units."""
    epoch = datetime(1970, 1, 1) - timedelta(days=EXCEL_DAYS_TO_1970)
    today = (start - epoch).days
    days = {text: day for text in numbers if (day := decimal(text)) and abs(day - today) <= _YEAR}
    dates = {
        text: f"{epoch + timedelta(seconds=round(day * 86_400))}".removesuffix(" 00:00:00")
        for text, day in days.items()
    }
    if sure := next((text for text, day in days.items() if day % 1), None):
        message = "Numbers read as Excel's dates"
        notes.add("excel_dates", message, len(dates), f"{sure!r} as {dates[sure]}")
        return dates
    if near := [text for text, day in days.items() if abs(day - today) <= _FORTNIGHT]:
        message = "Numbers that may be dates, read as time units"
        example = f"{near[0]!r}. If it is Excel's date {dates[near[0]]}, format the cell as a date"
        notes.add("possible_excel_dates", message, len(near), example)
    return {}
