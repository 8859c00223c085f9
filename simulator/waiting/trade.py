"""The same runs, judged by other tolerances and finishes."""

import numpy as np

from scenarios.schedule import TARGET_TOLERANCE
from scenarios.tolerance import default_tolerance
from simulator.engines.outcomes import Integers, Outcomes
from simulator.results.times import Trade
from simulator.waiting.rules import END_OF_TIME, Rules

# These are chosen to be read, and not tuned. Finishes are about 1% apart, from a 256th of the
# schedule's length to 256 times it, which a schedule of medians with long tails can need.
_TOLERANCE_FACTORS = (0, 1 / 3, 1 / 2, 2 / 3, 1, 4 / 3, 2, 3, 4, 6, 8, 12)
_STEPS_A_DOUBLING = 64
_FINISH_STEPS = np.arange(-8 * _STEPS_A_DOUBLING, 8 * _STEPS_A_DOUBLING + 1)
_FIRST_LISTED, _LISTED_EVERY = -2 * _STEPS_A_DOUBLING, 8
_LISTED_UP_TO = 0.999  # of the cases that are on time at any finish


class TradeGrid:
    """The tolerances and finishes around a schedule's own."""

    def __init__(self, rules: Rules) -> None:
        self._rules, schedule = rules, rules.schedule
        tolerance = schedule.tolerance or default_tolerance(schedule.scenario, schedule.cases)
        self._tolerances = np.unique([round(tolerance * factor) for factor in _TOLERANCE_FACTORS])
        finish = schedule.promised_finish
        begin = min(finish, *(case.start for case in schedule.cases))
        finishes = begin + (finish - begin) * 2 ** (_FINISH_STEPS / _STEPS_A_DOUBLING)
        self._finishes = np.append(finishes.round().clip(max=END_OF_TIME), END_OF_TIME).astype(int)

    def count(self, outcomes: Outcomes) -> Integers:
        """How many cases need just each tolerance (rows) and finish. The last of both is never."""
        rows = self._tolerances.searchsorted(outcomes.real_times.longest_wait.T)
        columns = self._finishes.searchsorted(self._rules.ends_in_time(outcomes).T)
        height, width = len(self._tolerances) + 1, len(self._finishes) + 1
        return np.bincount((rows * width + columns).ravel(), None, height * width).reshape(
            -1, width
        )

    def trade(self, counted: Integers, runs: int) -> Trade:
        means = counted[:-1, :-1].cumsum(axis=0).cumsum(axis=1) / runs
        on_time, at_any_finish, schedule = means[:, :-1], means[:, -1], self._rules.schedule
        target = np.inf if schedule.target is None else schedule.target - TARGET_TOLERANCE
        steps = _FINISH_STEPS
        rising = (on_time[-1] < _LISTED_UP_TO * at_any_finish[-1]).sum()
        last = max(steps[min(rising, len(steps) - 1)], 0) + _LISTED_EVERY
        within = (steps >= _FIRST_LISTED) & (steps < last)
        listed = np.flatnonzero(within & (steps % _LISTED_EVERY == 0))
        finishes, distinct = np.unique(self._finishes[listed], return_index=True)
        return Trade(
            tolerances=self._tolerances.tolist(),
            finishes=finishes.tolist(),
            on_time=on_time[:, listed[distinct]].tolist(),
            at_any_finish=at_any_finish.tolist(),
            earliest_finish=tuple(
                int(self._finishes[row.argmax()]) if row.any() else None
                for row in on_time >= target
            ),
        )
