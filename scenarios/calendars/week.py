"""The working week that shows in a count of work by half-hour, from Monday 00:00 on."""

from collections import defaultdict
from math import comb, exp, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.calendars.calendar import DAY_MINUTES, Period

Counts = NDArray[np.int64]
Week = NDArray[np.bool_]  # whether each half-hour is a working one

MINUTES = 30
HOUR = 60 // MINUTES
DAY = DAY_MINUTES // MINUTES
WEEK = 7 * DAY
DEAD_OF_NIGHT = 3 * HOUR

_SHORTEST_NIGHT = 6 * HOUR
_DARK = 5 * HOUR  # counts for a gap that holds 03:00; not more, as the clock may be far-off UTC
_NIGHT_WORK = 0.015  # the share of all work that a night may hold
_QUIET = 0.04  # of the busiest half-hour
_DAY_OFF = 0.1  # of the busiest weekday; the 2017 loan log's Sundays reach 0.05
_BY_CHANCE = 0.01
_DATES_FOR_DAYS_OFF = 12  # with fewer, only Saturday and Sunday can be off
_MISSED = 20  # a weekday is shorter than the others if so much work is missing from it


class Night(NamedTuple):
    first: int
    length: int

    def is_clear(self, events: int) -> bool:
        """Whether so many events at random times would hardly leave such a gap."""
        return events > 1 and events * (1 - self.length / DAY) ** (events - 1) < _BY_CHANCE


def find_night(daily: Counts) -> Night | None:
    """The longest stretch of the day with next to no work, by preference one that holds 03:00."""
    so_far = np.append(0, np.cumsum(np.tile(daily, 2)))
    firsts = np.arange(DAY)
    lengths = (
        np.searchsorted(so_far, so_far[:DAY] + _NIGHT_WORK * daily.sum(), "right") - 1 - firsts
    )
    long = lengths >= _SHORTEST_NIGHT
    if not daily.any() or not long.any():
        return None
    dark = long & ((DEAD_OF_NIGHT - firsts) % DAY < lengths)
    first = int(np.argmax(lengths + _DARK * dark))
    # The share allowed at night must not eat into the day's edges.
    quiet = np.flatnonzero(np.roll(daily, -first)[: lengths[first]] <= _QUIET * daily.max())
    if not len(quiet):
        return None
    return Night((first + int(quiet[0])) % DAY, int(quiet[-1] - quiet[0]) + 1)


def find_week(ticks: Counts, events: int) -> Week:
    """The working half-hours, where so many `events` show work in `ticks`, counted from a Monday.

    Time is working time unless the counts clearly show otherwise.
    """
    counts = np.bincount(ticks % WEEK, minlength=WEEK)
    night = find_night(counts.reshape(7, DAY).sum(axis=0))
    if night and not night.is_clear(events):
        night = None
    # A working day runs from one night's end to the next one's start, even across midnight.
    opening, length = ((sum(night) % DAY), DAY - night.length) if night else (0, DAY)
    days = np.roll(counts, -opening).reshape(7, DAY)[:, :length]
    work = days.sum(axis=1)
    quiet = work <= _DAY_OFF * work.max()
    weekend = (np.arange(7) + (opening + length // 2) // DAY) % 7 >= 5
    dates = np.bincount(np.unique((ticks - opening) // DAY) % 7, minlength=7)
    off = quiet & weekend & (night is not None)
    if dates.sum() >= _DATES_FOR_DAYS_OFF:
        # A quiet weekend is expected; other days are the quietest of many possible sets.
        for some, sets in ((quiet & weekend, 1), (quiet, comb(7, int(quiet.sum())))):
            seen = max(dates[some].sum(), events * work[some].sum() / work.sum())
            if sets * _chance_of_so_few(seen, events, float(some.mean())) < _BY_CHANCE:
                off |= some
    week = np.zeros((7, DAY), dtype=bool)
    for number in np.flatnonzero(~off):
        shown = night and not quiet[number]
        week[number, :length] = _hours_of(days[number], days.sum(axis=0)) if shown else True
    return np.roll(week.ravel(), opening)


def _chance_of_so_few(seen: float, events: int, share: float) -> float:
    """Chernoff's bound on at most `seen` of `events` falling in a `share` of the week."""
    found = seen / events
    if found >= share:
        return 1.0
    inside = found * log(found / share) if found else 0.0
    return exp(-events * (inside + (1 - found) * log((1 - found) / (1 - share))))


def _hours_of(day: Counts, usual: Counts) -> Week:
    """All the `usual` hours, unless this weekday clearly begins later or ends earlier."""
    busy = np.flatnonzero(day > _QUIET * day.max())
    hours = np.ones(len(day), dtype=bool)
    for edge in (slice(0, busy[0]), slice(busy[-1] + 1, None)):
        expected = usual[edge].sum() / usual.sum() * day.sum()
        if len(day[edge]) >= 2 * HOUR and expected >= _MISSED + 4 * day[edge].sum():
            hours[edge] = False
    return hours


def day_length(week: Week) -> int:
    """How many half-hours of the day are working ones on some weekday."""
    return int(week.reshape(7, DAY).any(axis=0).sum())


def periods(week: Week) -> tuple[Period, ...]:
    """`week` as people write it; nothing if all of it is working time."""
    if week.all():
        return ()
    days: dict[tuple[int, int], list[int]] = defaultdict(list)
    for first in np.flatnonzero(week & ~np.roll(week, 1)).tolist():
        length = int(np.argmin(np.roll(week, -first)))
        for start in range(first, first + length, DAY):
            days[start % DAY, min(length, DAY)].append(start // DAY % 7)
    found = (
        Period(tuple(sorted(weekdays)), start * MINUTES, (start + length) * MINUTES)
        for (start, length), weekdays in days.items()
    )
    return tuple(sorted(found, key=lambda period: (period.days, period.start)))
