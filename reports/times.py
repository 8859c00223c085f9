"""A schedule's times as they are shown: on its clock if it has one, else in its time unit."""

from datetime import datetime, time
from functools import cached_property

from matplotlib.dates import AutoDateLocator, num2date
from matplotlib.ticker import MaxNLocator

from reports.quantities import brief
from scenarios.clock import Clock
from scenarios.scenario import Window
from scenarios.schedule import Schedule

_DAY = "%a %d %b"


class Times:
    """Words and axis marks for the times of one schedule."""

    def __init__(self, schedule: Schedule) -> None:
        self._clock = schedule.clock
        self._unit = schedule.scenario.time_unit
        start = min((case.release for case in schedule.cases), default=0)
        self.span: Window = (start, max(schedule.makespan, start + 1))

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
        return f"{moment:{_DAY}} {self._time_of_day(moment)}"

    def between(self, start: int, end: int) -> str:
        """Such as "Mon 11 Jan 08:30–09:00", or "1,800–3,600 s"."""
        if self._clock is None:
            return f"{start:,}–{end:,} {self._unit}"
        last = self._clock.moment(end)
        same_day = self._clock.moment(start).date() == last.date()
        return f"{self.at(start)}–{self._time_of_day(last) if same_day else self.at(end)}"

    def ticks(self, window: Window, most: int) -> dict[float, str]:
        """Round times within `window`, at most about `most`, with their labels."""
        if self._clock is None:
            locator = MaxNLocator(most, steps=[1, 2, 5, 10], integer=True)
            marks = {float(mark): brief(mark) for mark in locator.tick_values(*window)}
        else:
            marks = _clock_ticks(self._clock, window, most)
        return {mark: label for mark, label in marks.items() if window[0] <= mark <= window[1]}

    def _time_of_day(self, moment: datetime) -> str:
        seconds = ":%S" if self._unit in ("ms", "s") else ""
        return moment.strftime(f"%H:%M{seconds}{' %Z' if self._offset_changes else ''}")

    @cached_property
    def _offset_changes(self) -> bool:
        """Whether the clocks change, so that a time of day alone may be ambiguous."""
        assert self._clock is not None
        start, end = self.span
        samples = (self._clock.moment(start + (end - start) * step / 12) for step in range(13))
        return len({moment.utcoffset() for moment in samples}) > 1


def _clock_ticks(clock: Clock, window: Window, most: int) -> dict[float, str]:
    first, last = map(clock.moment, window)
    # With room for three times the least number of marks, some round interval always fits.
    locator = AutoDateLocator(first.tzinfo, minticks=max(most // 3, 2), maxticks=max(most, 7))
    moments = [
        num2date(mark, first.tzinfo)  # type: ignore[no-untyped-call]
        for mark in locator.tick_values(first, last)  # type: ignore[arg-type]
    ]
    if all(moment.time() == time() for moment in moments):
        pattern = _DAY
    else:
        seconds = ":%S" if any(moment.second for moment in moments) else ""
        pattern = f"{'%a ' if first.date() != last.date() else ''}%H:%M{seconds}"
    return {(moment - clock.start) / clock.unit: moment.strftime(pattern) for moment in moments}
