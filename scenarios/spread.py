"""How long work really takes."""

from dataclasses import dataclass
from math import log1p, sqrt

import numpy as np
from numpy.typing import NDArray

from scenarios.limits import MAX_TIME

Floats = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class Spread:
    """One resource's real durations for one activity.

    They are linear between the `quantiles`, pairs (p, time) from p = 0 to p = 1. With only `cv`
    they are log-normal, and the booked duration is their median. Without either they are certain.
    """

    observations: int | None = None
    cv: float | None = None  # standard deviation over mean
    quantiles: tuple[tuple[float, float], ...] = ()

    @property
    def sigma(self) -> float:
        """The standard deviation of a log-normal duration's logarithm."""
        return sqrt(log1p(min(self.cv or 0.0, 1e150) ** 2))

    def varies(self, booked: int) -> bool:
        """Whether a real duration can differ from the `booked` one."""
        if self.quantiles:
            ends = self.at(np.array([0.0, 1.0]), booked)
            return bool((ends != booked).any())
        return bool(self.cv)

    def at(self, ranks: Floats, booked: int) -> Floats:
        """The real duration at each of `ranks` in (0, 1): whole, rounded half up, at least 1."""
        if self.quantiles:
            times = np.interp(ranks, *np.array(self.quantiles).T)
        elif self.cv:
            from scipy.special import ndtri  # slow to load, and most commands do without

            times = booked * np.exp(self.sigma * ndtri(ranks))
        else:
            times = np.full(ranks.shape, float(booked))
        rounded: Floats = np.floor(times + 0.5)
        return rounded.clip(1, MAX_TIME)


CERTAIN = Spread()
