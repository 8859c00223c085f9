"""How much each case counts in a step, so that the target and all floors are met together."""

import numpy as np

from solvers.methods.punctual.goal import Goal
from solvers.model.arrays import Flags, Floats, Ints

# These two are times f (1 - f) for a floor f, so 1.5 and 6 points at a half: how far above a floor
# the steps aim, as one that only just holds may gain nothing from a later finish; and the fall in a
# case's chance that makes it count e times more.
_CUSHION, _SOFTNESS = 0.06, 0.25
# With plain multipliers, cases on `service-desk` took turns at falling under their floor.
_MOST_PENALTY = 2.5
_LEARNING_RATE, _LEAST_MULTIPLIER = 0.003, 0.3
_PATIENCE = 120  # steps, in which a slot can travel a dozen times its scale
_MEMORY = 0.15  # the newest batch's weight in the running shares


class Multipliers:
    """The exponential method of multipliers: a case near its floor gains `weight` at once."""

    def __init__(self, goal: Goal) -> None:
        aims = goal.floor_aims()
        variance = aims * (1 - aims)
        noise = 2 * np.sqrt(variance / goal.runs) * (goal.runs > 1)  # of the last sample
        self._goal, self._floor_aims = goal, (aims + _CUSHION * variance + noise).clip(max=1.0)
        self._softness = _SOFTNESS * np.maximum(variance, 1e-3)
        self._shares, self._deviation = self._floor_aims.copy(), 0.0
        self._target, self._floors = 1.0, _LEAST_MULTIPLIER * (goal.floors > 0)
        self._mean_aim = goal.target_aim(0.0)
        self._shift = goal.chance[0] - goal.target if goal.chance else 0.0
        self._stuck_for = np.zeros(len(aims), np.int64)
        self.weight: Floats = np.ones(len(aims))

    def finish_for(self, done: Ints) -> int:
        """The finish at which a sample's weighted shortfall is nil."""
        order = np.argsort(done, axis=None)
        reached = self.weight[order % done.shape[1]].cumsum() / len(done)
        position = int(reached.searchsorted(self._aim() * (1 - 1e-9)))
        return int(done.ravel()[order[min(position, done.size - 1)]])

    def lack(self, is_on_time: Flags) -> float:
        """A sample's weighted shortfall, as a part of the cases that may be late."""
        return (self._aim() - float(is_on_time.mean(axis=0) @ self.weight)) / self._goal.spare

    def take_stuck_case(self) -> int | None:
        """A case that has long been well under its floor, whatever the finish."""
        case = int(self._stuck_for.argmax())
        if self._stuck_for[case] < _PATIENCE:
            return None
        self._stuck_for[case], self._floors[case] = 0, _LEAST_MULTIPLIER
        return case

    def update(self, is_on_time: Flags, by_any_finish: Flags) -> None:
        """What keeps falling short gets a larger multiplier. The weights' mean stays 1."""
        is_stuck = by_any_finish.mean(axis=0) < self._goal.floors - self._softness
        self._stuck_for = np.maximum(0, self._stuck_for + np.where(is_stuck, 1, -2))
        self._shares += _MEMORY * (is_on_time.mean(axis=0) - self._shares)
        self._adjust_aim(is_on_time.sum(axis=1))
        under = ((self._floor_aims - self._shares) / self._softness).clip(max=_MOST_PENALTY)
        short = (self._mean_aim - self._shares.sum()) / self._goal.spare
        short *= not self._goal.has_fixed_finish
        target = max(self._target * np.exp(4 * _LEARNING_RATE * np.clip(short, -1, 1)), 0.01)
        floors = self._floors * np.exp(_LEARNING_RATE * under.clip(min=-_MOST_PENALTY))
        floors = np.maximum(floors, _LEAST_MULTIPLIER * (self._floor_aims > 0))
        penalties = floors * np.exp(under)
        mean = target + penalties.mean()
        self._target, self._floors = float(target / mean), floors / mean
        self.weight = (target + penalties) / mean

    def _adjust_aim(self, counts: Ints) -> None:
        """Under a chance constraint, the mean is as far above the count as above its quantile."""
        self._deviation += _MEMORY * (float(counts.std()) - self._deviation)
        if not self._goal.chance:
            self._mean_aim = self._goal.target_aim(self._deviation)
            return
        count, probability = self._goal.chance
        # The share of runs with at least the mean plus `_shift`, linear between whole counts.
        above = np.clip(counts + 1 - counts.mean() - self._shift, 0, 1).mean()
        self._shift += (
            _MEMORY * (1 + self._deviation) * (above - self._goal.chance_aim(probability))
        )
        self._mean_aim = min(count - self._shift, len(self._shares) - 0.2 * (1 - probability))

    def _aim(self) -> float:
        target = self._target * self._mean_aim
        return target + float((self.weight - self._target) @ self._floor_aims)
