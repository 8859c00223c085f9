"""The times at which slots can lie."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scenarios.scenario import Scenario, Window
from solvers.problem import Problem

# Later than any schedule ends: the makespan bound of a problem that has no schedule.
NEVER = 2**53

Times = NDArray[np.int64]


def on_grain(bound: int, problem: Problem) -> int:
    """A makespan bound rounded up to the time grain."""
    grain = problem.time_grain()
    return min(-(-bound // grain) * grain, NEVER)


class OpenTime:
    """The stretches of time between sorted unavailable windows."""

    def __init__(self, windows: Sequence[Window]) -> None:
        self.starts: Times = np.array([0, *(end for _, end in windows)], dtype=np.int64)
        self.ends: Times = np.array([*(start for start, _ in windows), NEVER], dtype=np.int64)
        lengths = self.ends - self.starts
        self._before: Times = np.cumsum(lengths) - lengths

    @classmethod
    def of_anyone(cls, scenario: Scenario) -> "OpenTime":
        """The time in which at least one useful resource is available."""
        useful = {resource for able in scenario.durations.values() for resource in able}
        changes: Counter[int] = Counter()
        for resource in useful:
            for start, end in scenario.unavailable.get(resource, ()):
                changes[start] += 1
                changes[end] -= 1
        times = sorted(changes)
        away = np.cumsum([changes[time] for time in times])
        return cls([(times[i], times[i + 1]) for i in np.flatnonzero(away == len(useful))])

    def between(self, starts: Times, ends: Times) -> Times:
        """How much open time lies in each `[start, end)`."""
        return (self._until(ends) - self._until(starts)).clip(0)

    def _until(self, times: Times) -> Times:
        stretch = np.maximum(np.searchsorted(self.starts, times, side="right") - 1, 0)
        within: Times = np.minimum(times, self.ends[stretch]) - self.starts[stretch]
        return self._before[stretch] + within
