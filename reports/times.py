"""A schedule's times as they are shown: on its clock if it has one, else in its time unit."""

from datetime import datetime, time, timedelta
from functools import cached_property
from typing import Any

import matplotlib.dates
from matplotlib.ticker import MaxNLocator

from reports.quantities import brief
from scenarios.clock import Clock
from scenarios.scenario import Window
from scenarios.schedule import Schedule

_DAY = "%a %d %b"


class Times:
    """Words and axis marks for the times of one schedule.

    The `span` reaches just past the `finish`, which is the schedule's own unless one is given.
    """

    def __init__(self, schedule: Schedule, finish: int | None = None) -> None:
        self._clock = schedule.clock
        self._unit = schedule.scenario.time_unit
        start = min((case.release for case in schedule.cases), default=0)
        has_own = finish is None and schedule.tolerance is not None
        self.finish = schedule.promised_finish if has_own else finish
        past = start if self.finish is None else self.finish + (self.finish - start) // 50 + 1
        self.span: Window = (start, max(schedule.makespan, start + 1, past))

    @property
    def axis_label(self) -> str:
        """What an axis of these times measures."""
        if self._clock is None:
            return f"time ({self._unit})"
        return f"from {self._clock.moment(self.span[0]):{_DAY} %Y}, {self._clock.time_zone}"

    def at(self, when: float) -> str:
        """Such as "Mon 11 Jan 08:30", or "1,800 s"."""
        if self._clock is None:
            return f"{brief(round(when, 1))} {self._unit}"
        moment = self._clock.moment(when)
        return f"{moment:{_DAY}} {_time_of_day(moment)}{self._zone(moment)}"

    def briefly(self, when: float) -> str:
        """The same, without the date on the first day."""
        if self._clock is None:
            return self.at(when)
        moment = self._clock.moment(when)
        is_first_day = moment.date() == self._clock.moment(self.span[0]).date()
        return f"{_time_of_day(moment)}{self._zone(moment)}" if is_first_day else self.at(when)

    def between(self, start: int, end: int) -> str:
        """Such as "Mon 11 Jan 08:30–09:00", or "1,800–3,600 s"."""
        if self._clock is None:
            return f"{start:,}–{end:,} {self._unit}"
        first, last = self._clock.moment(start), self._clock.moment(end)
        if (first.date(), first.utcoffset()) != (last.date(), last.utcoffset()):
            return f"{self.at(start)} – {self.at(end)}"
        return f"{first:{_DAY}} {_time_of_day(first)}–{_time_of_day(last)}{self._zone(last)}"

    def ticks(self, window: Window, most: int) -> dict[float, str]:
        """Round times within `window`, at most about `most`, with their labels."""
        if self._clock is None:
            locator = MaxNLocator(most, steps=[1, 2, 5, 10], integer=True)
            marks = {float(mark): brief(mark) for mark in locator.tick_values(*window)}
        else:
            marks = _clock_ticks(self._clock, window, most)
        return {mark: label for mark, label in marks.items() if window[0] <= mark <= window[1]}

    def _zone(self, moment: datetime) -> str:
        """The zone's name, if the clocks change and a time of day alone may be ambiguous."""
        return f" {moment:%Z}" if len(self._offsets) > 1 else ""

    @cached_property
    def _offsets(self) -> set[timedelta | None]:
        start, end = self.span
        samples = (start + (end - start) * step / 12 for step in range(13))
        return {self._clock.moment(sample).utcoffset() for sample in samples if self._clock}


def _time_of_day(moment: datetime) -> str:
    if moment.microsecond:
        return moment.time().isoformat("milliseconds")
    return moment.time().isoformat("seconds" if moment.second else "minutes")


def _clock_ticks(clock: Clock, window: Window, most: int) -> dict[float, str]:
    first, last = map(clock.moment, window)
    dates: Any = matplotlib.dates  # has no type hints
    # With room for three times the least number of marks, some round interval always fits.
    locator = dates.AutoDateLocator(first.tzinfo, max(most // 3, 2), max(most, 7))
    moments = dates.num2date(locator.tick_values(first, last), first.tzinfo)
    if all(moment.time() == time() for moment in moments):
        labels = [f"{moment:{_DAY}}" for moment in moments]
    elif first.date() == last.date():
        labels = [_time_of_day(moment) for moment in moments]
    else:
        labels = [f"{moment:%a} {_time_of_day(moment)}" for moment in moments]
    places = ((moment - clock.start) / clock.unit for moment in moments)
    return dict(zip(places, labels, strict=True))
