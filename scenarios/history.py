"""What a log showed besides the model, kept with the scenario to set beside its schedules."""

from dataclasses import dataclass

import numpy as np

from scenarios.files.fields import Amount, Count, Name, Probability


@dataclass(frozen=True)
class Times:
    """Over the log's cases, in the scenario's time unit. Nine in ten took at most `high`."""

    mean: Amount
    median: Amount
    high: Amount


@dataclass(frozen=True)
class Period:
    """The cases that began on these days, and the share of them within the plan for 80%."""

    first_day: str
    last_day: str
    cases: Count
    delivered: Probability


@dataclass(frozen=True)
class Range:
    """What a promised share came to in the worst and the best period."""

    promised: Probability
    low: Probability
    high: Probability


@dataclass(frozen=True)
class Drift:
    """Each of a log's periods against those before it. It `matters` if they differ past chance."""

    periods: tuple[Period, ...]
    ranges: tuple[Range, ...]
    matters: bool

    def range_at(self, promised: float) -> Range:
        known = sorted((each.promised, each.low, each.high) for each in self.ranges)
        shares, lows, highs = zip((0, 0, 0), *known, (1, 1, 1), strict=True)
        return Range(promised, *(float(np.interp(promised, shares, y)) for y in (lows, highs)))


@dataclass(frozen=True)
class History:
    """`waiting` is the part of a `stay` in which nothing was under way.

    The `markers` and the `no_show` are activities of the log that the tree leaves out, and it has
    waits that the log has no rows for: after those in `wait_after`, before those in `wait_before`.
    """

    cases: Count
    cut_off: Count | None = None  # further cases that were left out, if any were looked for
    stay: Times | None = None
    waiting: Times | None = None
    drift: Drift | None = None
    markers: tuple[Name, ...] = ()
    no_show: Name | None = None
    no_show_share: Probability = 0.0
    wait_after: tuple[Name, ...] = ()
    wait_before: tuple[Name, ...] = ()

    @property
    def unbooked(self) -> tuple[str, ...]:
        return (*self.markers, *filter(None, [self.no_show]))

    @property
    def bears_on_promise(self) -> bool:
        """Whether a schedule would be misread, or wrongly backtested, without it."""
        return bool(self.unbooked or self.cut_off or (self.drift and self.drift.matters))
