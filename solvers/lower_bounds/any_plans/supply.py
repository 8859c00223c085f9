"""The most that the work of one resource can be worth, at given prices."""

from collections.abc import Mapping
from math import gcd

import numpy as np

from solvers.lower_bounds.any_plans.work import Margin
from solvers.model.arrays import Floats, Ints
from solvers.model.staffing import OpenTime

# Beyond these sizes slots may be split, which only weakens the bound. They keep a call near 1 ms.
_KNAPSACK_SIZE = 4096
_UNITS_OF_SHORTEST = 100
_MOST_STRETCHES = 500


class Supply:
    """Caps the price of slots that do not overlap, on a resource with these priced `skills`."""

    def __init__(
        self,
        skills: Mapping[int, int],
        prices: list[int],
        margins: list[Margin],
        open_time: OpenTime,
    ) -> None:
        best_first = sorted(skills, key=lambda activity: -prices[activity] / skills[activity])
        self._durations = np.array([skills[activity] for activity in best_first])
        self._prices = np.array([prices[activity] for activity in best_first])
        self._rates = self._prices / self._durations
        self._heads, self._tails = np.array([margins[activity] for activity in best_first]).T
        self._open = open_time
        self._unit = max(gcd(*skills.values()), min(skills.values()) // _UNITS_OF_SHORTEST)
        self._knapsack = self._fill_knapsack()

    def within(self, start: int, ends: Ints) -> Floats:
        """The cap for cases that lie between `start` and each of the rising `ends`."""
        earliest, latest = start + self._heads, ends[:, None] - self._tails
        fits = earliest + self._durations <= latest
        # Column i is the time in which any of the i best-paid activities can be done.
        first = np.minimum.accumulate(np.where(fits, earliest, ends[:, None]), axis=1)
        last = np.maximum.accumulate(np.where(fits, latest, start), axis=1)
        at_best_rates: Floats = np.diff(self._open.between(first, last), prepend=0) @ self._rates
        stretches = slice(
            np.searchsorted(self._open.ends, start), np.searchsorted(self._open.starts, ends[-1])
        )
        if stretches.stop - stretches.start > _MOST_STRETCHES:
            return at_best_rates
        lengths = np.minimum(self._open.ends[stretches], last[:, -1:]) - np.maximum(
            self._open.starts[stretches], first[:, -1:]
        )
        return at_best_rates.clip(max=self._in_whole_slots(lengths.clip(0)).sum(axis=1))

    def _in_whole_slots(self, lengths: Ints) -> Floats:
        units = lengths // self._unit
        packed = self._knapsack[np.minimum(units, _KNAPSACK_SIZE - 1)]
        return np.where(units < _KNAPSACK_SIZE, packed, lengths * self._rates[0])

    def _fill_knapsack(self) -> Floats:
        """The best price for each length in units. Durations are rounded down."""
        best = np.zeros(_KNAPSACK_SIZE)
        for size, price in zip(self._durations // self._unit, self._prices, strict=True):
            while size < _KNAPSACK_SIZE:
                best[size:] = np.maximum(best[size:], best[:-size] + price)
                size, price = 2 * size, 2 * price
        return best
