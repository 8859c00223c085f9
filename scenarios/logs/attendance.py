"""When the people of a log are at work."""

from functools import cached_property

import numpy as np
import pandas as pd

from scenarios.calendars.calendar import Period
from scenarios.calendars.week import (
    DAY,
    DEAD_OF_NIGHT,
    HOUR,
    MINUTES,
    WEEK,
    Week,
    day_length,
    find_night,
    find_week,
    periods,
)
from scenarios.logs.arrays import Flags, Integers, micros
from scenarios.logs.repairs.waits import unstaffed

_TICK = MINUTES * 60 * 10**6  # in microseconds
_MONDAY = 4 * DAY  # 1970 began on a Thursday
_SITTING, _SHIFT = 6 * HOUR, 13 * HOUR  # the longest of each, in ticks
_SHORTEST_DAY = 3 * HOUR  # less shows when things are recorded, not when people work
_DAYTIME = (10 * HOUR, 18 * HOUR)
# Colleagues do this share of their work within a person's day, taken as at least this long.
_ALIKE, _WIDE_DAY = 0.8, 14 * HOUR
_OWN_SITTINGS = 10  # where others work round the clock, so many must show a person's night
_MANY_SITTINGS, _MOSTLY_SITTINGS = 50, 0.95  # and so many, and this share, their own days off
_BUSY_DATES, _BUSY_DATE = 0.85, 6  # only in a log this dense is an empty date a holiday


class Attendance:
    """The half-hours, or ticks, of the log's own clock in which each resource is seen at work.

    An event shows work at its start and end, and in between unless it is `too_long` to have been
    done in one go. `person` numbers each event's resource; the unknown one counts as a person.
    """

    def __init__(self, events: pd.DataFrame) -> None:
        start, end = micros(events["start"]), micros(events["end"])
        self._dates, first = np.unique(start // (DAY * _TICK), return_index=True)
        self._offsets = micros(events["offset"])[first]
        self.person: Integers = pd.factorize(events["resource"])[0]
        self._people = int(self.person.max()) + 1
        self._everyone: Flags = np.ones(self._people, dtype=bool)
        first, last = self._tick(start), self._tick(np.maximum(start, end - 1))

        length = np.maximum(events["seconds"].fillna(0).to_numpy() * 1e6, end - start) / _TICK
        sitting = length < _SITTING
        by_day = sitting & (first % DAY >= _DAYTIME[0]) & (first % DAY < _DAYTIME[1])
        # A night shift is work, but not that of somebody who is also there by day.
        slept = np.isin(self.person, self.person[by_day]) & ((DEAD_OF_NIGHT - first) % DAY < length)
        estimated = (start == end) & ~sitting
        self.too_long: Flags = (length > _SHIFT) | (~sitting & slept) | estimated

        seen = ~unstaffed(events).to_numpy()
        person, first, last = self.person[seen], first[seen], last[seen]
        self._sittings = np.bincount(person[sitting[seen]], minlength=self._people)
        self._events = np.bincount(person, minlength=self._people)
        whole = ~self.too_long[seen]
        marks = np.where(whole, np.maximum(last - first, 0) + 1, 2)
        steps = np.arange(marks.sum()) - np.repeat(np.cumsum(marks) - marks, marks)
        strides = np.repeat(np.where(whole, 1, last - first), marks)
        ticks = np.repeat(first, marks) + steps * strides
        # Each person counts once a tick, or a nightly job that closes many cases would be a shift.
        present = pd.unique(ticks * self._people + np.repeat(person, marks))
        self._ticks, self._owners = np.divmod(present, self._people)
        self._weeks: dict[int, Week] = {}
        self._teams: dict[bytes, Week] = {}

    @property
    def working_hours(self) -> tuple[Period, ...]:
        """The hours of the whole log; none if it shows no time off."""
        week = self._week_of(self._everyone)
        return periods(week) if day_length(week) > HOUR else ()  # as in a log of dates

    def open_time(self, person: Integers, since: Integers, until: Integers) -> Integers:
        """The microseconds from `since` to `until` that lie in each person's working hours."""
        found = until - since
        order = np.argsort(person)
        people, firsts = np.unique(person[order], return_index=True)
        for one, own in zip(people.tolist(), np.split(order, firsts)[1:], strict=True):
            week = self._week(one)
            if not week.all() and day_length(week) >= _SHORTEST_DAY:
                moments = self._local(np.stack([since[own], until[own]]))
                early, late = _open_before(moments, week, self._days_off(one))
                found[own] = (late - early).clip(0, found[own])
        return found

    def _local(self, moments: Integers) -> Integers:
        """Microseconds since a Monday's midnight on the log's clock, whose offset may change."""
        date = np.searchsorted(self._dates, moments // (DAY * _TICK), "right") - 1
        return np.asarray(moments + self._offsets[date.clip(0)] - _MONDAY * _TICK)

    def _tick(self, moments: Integers) -> Integers:
        return self._local(moments) // _TICK

    def _days_off(self, person: int) -> Integers:
        """Somebody whose work is nearly all short was away on the dates that show none of it."""
        if self._sittings[person] < max(_MANY_SITTINGS, _MOSTLY_SITTINGS * self._events[person]):
            return self._holidays
        dates = self._ticks[self._owners == person] // DAY
        return np.setdiff1d(np.arange(dates.min(), dates.max() + 1), dates)

    @cached_property
    def _holidays(self) -> Integers:
        """Dates on which nobody works, although somebody does on nearly all such weekdays."""
        dates, marks = np.unique(self._ticks // DAY, return_counts=True)
        span = np.arange(dates[0], dates[-1] + 1)
        usual = span[np.isin(span % 7, dates % 7)]
        empty = np.setdiff1d(usual, dates)
        weekdays = usual % 7 < 5
        dense = np.isin(usual[weekdays], dates).sum() >= _BUSY_DATES * weekdays.sum()
        return empty if dense and np.median(marks) >= _BUSY_DATE else empty[:0]

    @cached_property
    def _daily(self) -> Integers:
        """Each person's work by the time of day."""
        places = self._owners * DAY + self._ticks % DAY
        return np.bincount(places, minlength=self._people * DAY).reshape(-1, DAY)

    def _week(self, person: int) -> Week:
        if person not in self._weeks:
            week = self._week_of(self._colleagues(person))
            too_short = day_length(week) < _SHORTEST_DAY
            self._weeks[person] = self._week_of(self._everyone) if too_short else week
        return self._weeks[person]

    def _colleagues(self, person: int) -> Flags:
        """Those who keep hours like this person's; not the night shift, nor a nightly job."""
        night, sittings = find_night(self._daily[person]), int(self._sittings[person])
        if night is None:
            return np.asarray(np.arange(self._people) == person)
        shown = sittings >= _OWN_SITTINGS and night.is_clear(sittings)
        if not shown and find_night(self._daily.sum(axis=0)) is None:
            return self._everyone
        margin = max(0, night.length - (DAY - _WIDE_DAY)) // 2
        dark = np.arange(night.first + margin, sum(night) - margin) % DAY
        alike = self._daily[:, dark].sum(axis=1) <= (1 - _ALIKE) * self._daily.sum(axis=1)
        return alike if night.is_clear(int(self._events[alike].sum())) else self._everyone

    def _week_of(self, team: Flags) -> Week:
        if (key := team.tobytes()) not in self._teams:
            ticks = self._ticks[team[self._owners]]
            # Events at one time, as in a batch, are one sighting.
            events = min(int(self._events[team].sum()), len(pd.unique(ticks)))
            self._teams[key] = find_week(ticks, events)
        return self._teams[key]


def _open_before(moments: Integers, week: Week, days_off: Integers) -> Integers:
    """The working time that has passed by each of the local `moments`."""
    tick, rest = np.divmod(moments, _TICK)
    before = np.append(0, np.cumsum(week))
    lost = np.append(0, np.cumsum(week.reshape(7, DAY).sum(axis=1)[days_off % 7]))
    off = np.isin(tick // DAY, days_off)
    tick = np.where(off, tick // DAY * DAY, tick)
    ticks = tick // WEEK * before[-1] + before[tick % WEEK]
    ticks -= lost[np.searchsorted(days_off, tick // DAY)]
    return np.asarray(ticks * _TICK + rest * (week[tick % WEEK] & ~off))
