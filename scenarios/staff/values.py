"""Durations, times of day and dates as people type them and spreadsheets save them."""

import re
from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal

import pandas as pd

from scenarios.calendars.calendar import DAY_MINUTES, Period
from scenarios.cases.cells import date_and_time
from scenarios.errors import InputError
from scenarios.limits import MAX_CAPACITY, MAX_TIME
from scenarios.logs.date_fields import split_dates
from scenarios.logs.dates import EXCEL_DAYS_TO_1970
from scenarios.scenario import UNIT_SECONDS, TimeUnit
from scenarios.staff.layout import UNIT_WORDS
from scenarios.time_spans import UNIT_SPELLINGS

_NUMBER = r"\d{1,20}(?:[.,]\d*)?(?:e[+-]?\d\d?)?|[.,]\d+"
_AMOUNT = re.compile(rf"({_NUMBER}) ?([a-z]+)\.? ?")
_ELAPSED = re.compile(r"(?:(\d{1,6}) days?, )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_TIME_OF_DAY = re.compile(r"(\d\d?)(?:[:.h]([0-5]\d)(?::00)?)? ?(?:([ap])\.?m\.?|h)?")
# 0.30 is half past midnight and not 07:12, but 0.25 and 0.50 are a quarter and half of a day.
_AFTER_MIDNIGHT = re.compile(r"0\.(?!25|50)[0-5]\d")
_MIDNIGHTS = ("1 day, 0:00:00", "1900-01-01 00:00:00", "1899-12-31 00:00:00")  # cells of 24:00
_SERIAL_DAYS = (36_526, 73_051)  # the years 2000 to 2099
_DAY_WORDS = {"every day": "", "daily": "", "all": "", "weekdays": "Mon-Fri", "weekends": "Sat-Sun"}


def time_unit(text: str) -> TimeUnit:
    if text.lower() not in UNIT_SPELLINGS:
        raise InputError(f"found {text!r}. Write one of {', '.join(UNIT_WORDS.values())}.")
    return UNIT_SPELLINGS[text.lower()]


def length(text: str, unit: TimeUnit | None, into: TimeUnit) -> Decimal | None:
    """Such as "90", "1 h 30 min" or "1:30", in the unit `into`. A bare number is in `unit`."""
    text = text.lower()
    amounts: list[tuple[str, TimeUnit]]
    if unit and re.fullmatch(_NUMBER, text):
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
            raise InputError(f"{text!r} can be read in two ways. Write it with digits only.")
        amounts = [(text, unit)]
    elif unit and (elapsed := _ELAPSED.fullmatch(text)):
        amounts = list(zip(elapsed.groups("0"), ("d", "h", "min", "s"), strict=True))
    elif (parts := _AMOUNT.findall(text)) and not _AMOUNT.sub("", text):
        if any(word not in UNIT_SPELLINGS for _, word in parts):
            return None
        amounts = [(amount, UNIT_SPELLINGS[word]) for amount, word in parts]
    else:
        return None
    seconds = sum(_decimal(amount) * Decimal(str(UNIT_SECONDS[own])) for amount, own in amounts)
    return seconds / Decimal(str(UNIT_SECONDS[into]))


def whole_units(exact: Decimal, unit: TimeUnit, least: int) -> int:
    whole = int(exact.to_integral_value(ROUND_HALF_UP))
    if not least <= whole <= MAX_TIME:
        raise InputError(
            f"is {exact:.3g} {unit}. Give from {least} to {MAX_TIME:,} {unit}, the scenario's unit."
        )
    return whole


def head_count(text: str) -> int:
    number = _decimal(text) if re.fullmatch(_NUMBER, text) else None
    if number is None or not 0 <= number <= MAX_CAPACITY or number % 1:
        raise InputError(f"found {text!r}. Write a whole number from 0 to {MAX_CAPACITY:,}.")
    return int(number)


def share(text: str) -> float:
    number = text.lower().removesuffix("%").strip()
    if not re.fullmatch(_NUMBER, number):
        raise InputError(f"found {text!r}. Write a share such as 30% or 0.3.")
    return float(_decimal(number) / (100 if text.endswith("%") else 1))


def time_of_day(text: str) -> str:
    """As "08:30", from that or from "8.30", "8:30 AM", "8" or a spreadsheet's part of a day."""
    minutes = None
    if text in _MIDNIGHTS:
        minutes = DAY_MINUTES
    elif re.fullmatch(r"0[.,]\d+", text) and not _AFTER_MIDNIGHT.fullmatch(text):
        exact = _decimal(text) * DAY_MINUTES
        minutes = round(exact) if abs(exact - round(exact)) < 0.1 else None
    elif match := _TIME_OF_DAY.fullmatch(text.lower()):
        hour = int(match[1])
        if match[3] and hour <= 12:
            hour = hour % 12 + 12 * (match[3] == "p")
        minutes = 60 * hour + int(match[2] or 0)
    if minutes is None or minutes > DAY_MINUTES:
        raise InputError(f"{_found(text)}. Write a time of day like 08:30.")
    return f"{minutes // 60:02}:{minutes % 60:02}"


def weekdays(text: str) -> str:
    """As a `Period` spells them, from "Mon to Fri", "Mon; Wed", "weekdays" and the like."""
    days = _DAY_WORDS.get(text.lower(), text.lower().replace(".", ""))
    days = re.sub(r" ?(?:[-–—]|\bto\b) ?", "-", days)
    days = re.sub(r"(?:[ ,;/&+]|\band\b)+", ",", days).strip(",")
    if re.search(r"\d", days):
        raise InputError(f"found {text!r}. Write weekdays like 'Mon-Fri' or 'Mon, Wed'.")
    Period.parse(f"{days} 00:00-24:00")
    return days


def moment(text: str) -> tuple[datetime, bool]:
    """A date or a date and time, and whether it has a time."""
    if (
        re.fullmatch(_NUMBER, text)
        and _SERIAL_DAYS[0] <= (days := _decimal(text)) < _SERIAL_DAYS[1]
    ):
        seconds = round((days - EXCEL_DAYS_TO_1970) * 86_400)
        return datetime(1970, 1, 1) + timedelta(seconds=seconds), bool(days % 1)
    fields = next(split_dates(pd.Series([text], dtype="str")).itertuples())
    readings = {date_and_time(fields, day_first) for day_first in (True, False)}
    found = [reading for reading in readings if reading]
    if len(found) != 1:
        problem = f"{text!r} may have the day or the month first" if found else _found(text)
        raise InputError(f"{problem}. Write a date like 2027-01-11, or 2027-01-11 10:00.")
    return found[0], bool(fields.timed)


def _decimal(text: str) -> Decimal:
    return Decimal(text.replace(",", "."))


def _found(text: str) -> str:
    return f"found {text!r}" if text else "is empty"
