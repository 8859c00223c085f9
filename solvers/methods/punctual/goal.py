"""What a sample of runs must show before the search believes that a request is met."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from solvers.model.arrays import NEVER, Flags, Floats, Ints

# The harness takes a limit 3.1 standard errors below the mean of as many fresh runs. Its mean and
# ours differ by 1.4 standard errors, so with six to spare it agrees 49 times in 50.
_ERRORS_TO_SPARE = 6.0
# Where nearly all runs agree, a 99.9% limit lies about seven runs below what they show.
_RUNS_TO_SPARE = 10


@dataclass(frozen=True)
class Goal:
    """`target` cases on time, and each with its floor, by a margin that `runs` runs can show.

    A sample `done` has a row for each run, with the time at which each case is done, or `NEVER`
    where no finish would make it on time. Without any chance in the problem, one run is enough.
    """

    target: float
    floors: Floats
    runs: int

    @property
    def spare(self) -> float:
        """How many cases may be late. It is never nil, so that it can serve as a unit."""
        cases = len(self.floors)
        return max(cases - max(self.target, float(self.floors.sum())), 0.01 * cases)

    def floor_aims(self, runs: int | None = None) -> Floats:
        """A smaller sample, of `runs` runs, gets the benefit of its doubt."""
        deviation = np.sqrt(self.floors * (1 - self.floors))
        doubt = 2 * deviation * max(0.0, 1 / (runs or self.runs) - 1 / self.runs) ** 0.5
        aims = self.floors + self._margin(deviation, 1.0) - doubt
        return np.where(self.floors > 0, aims, 0.0).clip(0.0, 1.0)

    def target_aim(self, deviation: float) -> float:
        """Given the standard deviation of a run's number of on-time cases."""
        if not self.target:
            return 0.0
        return min(len(self.floors), self.target + float(self._margin(deviation, self.target)))

    def _margin(self, deviation: Floats | float, span: float) -> Floats | float:
        if self.runs == 1:
            return 0.0
        errors = _ERRORS_TO_SPARE * deviation / self.runs**0.5
        return np.asarray(np.hypot(errors, _RUNS_TO_SPARE * span / self.runs))

    def earliest_finish(self, done: Ints) -> int:
        """The first finish at which the sample meets the goal, or `NEVER`."""
        counts = (done <= _nth_smallest(done.ravel(), self.target * len(done))).sum(axis=1)
        finish = _nth_smallest(done.ravel(), self.target_aim(counts.std()) * len(done))
        if finish < NEVER:
            aims = self.floor_aims(len(done)) * len(done)
            for case in np.flatnonzero((done <= finish).sum(axis=0) < aims):
                finish = max(finish, _nth_smallest(done[:, case], aims[case]))
        return finish

    def shortfall(self, is_on_time: Flags) -> float:
        """How many on-time cases a sample lacks, as a part of those that may be late."""
        shares = is_on_time.mean(axis=0)
        missing = max(0.0, self.target_aim(is_on_time.sum(axis=1).std()) - shares.sum())
        missing += (self.floor_aims(len(is_on_time)) - shares).clip(0).sum()
        return float(missing / self.spare)


def _nth_smallest(times: Ints, count: float) -> int:
    position = ceil(count - 1e-9) - 1
    return int(np.partition(times, position)[position]) if position >= 0 else 0
