"""Figures that come from a sample."""

from scenarios.files.fields import Record


class Estimate(Record):
    """A mean with its confidence interval."""

    mean: float
    low: float
    high: float

    @property
    def half_width(self) -> float:
        return (self.high - self.low) / 2


class Distribution(Estimate):
    """A time over the runs: its mean with an interval, and its percentiles 0, 1, …, 100."""

    percentiles: tuple[float, ...]
