"""The horizon as people give it."""

import re
from datetime import datetime, time, timedelta

from scenarios.clock import Clock, parse_moment
from scenarios.errors import InputError, located
from scenarios.scenario import TimeUnit
from scenarios.time_spans import parse_time_span

_TIME_OF_DAY = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


def parse_horizon(
    given: int | str | datetime | None, time_unit: TimeUnit, clock: Clock | None
) -> int | None:
    """A span from time 0, a date and time, the next such time of day, or the end of a date."""
    if given is None:
        return None
    text = given.isoformat() if isinstance(given, datetime) else str(given).strip()
    if ":" not in text and not _DATE.match(text):
        horizon = parse_time_span("horizon", given, time_unit)
    elif clock is None:
        raise InputError(
            f"`horizon` is {text!r}, a clock time. Say when time 0 is, like "
            "`start='2027-01-11T08:00'`, or give a span like 8h."
        )
    else:
        with located("`horizon`"):
            horizon = clock.floor(_moment(text, clock))
    if horizon <= 0:
        start = f"the start, {clock.text(0)}" if clock else "time 0"
        raise InputError(f"`horizon` is {text!r}, which is not after {start}. Give a later one.")
    return horizon


def _moment(text: str, clock: Clock) -> datetime:
    if match := _TIME_OF_DAY.fullmatch(text):
        start = clock.moment(0).replace(tzinfo=None)
        wall = datetime.combine(start.date(), time(int(match[1]), int(match[2])))
        return clock.first_showing(wall + timedelta(days=wall <= start))
    if _DATE.fullmatch(text):
        return clock.first_showing(min(parse_moment(text), datetime(9000, 1, 1)) + timedelta(1))
    return parse_moment(text)
