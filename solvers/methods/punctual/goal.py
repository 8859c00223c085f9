"""What a sample of runs must show before the search believes that a request is met."""

from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy.special import betaincinv

from solvers.model.arrays import NEVER, Flags, Floats, Ints
from solvers.problem import Problem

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
    # At least so many are on time with this probability. `target` is then only a guess at the mean.
    chance: tuple[int, float] | None = None
    has_fixed_finish: bool = False  # as many as can be are to be on time by it

    @classmethod
    def of(cls, problem: Problem, runs: int) -> "Goal":
        is_asked = problem.probability is not None and problem.at_least > 0
        chance = (problem.at_least, problem.probability or 0.0) if is_asked else None
        return cls(needed_mean(problem), np.array(problem.floors), runs, chance)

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

    def chance_aim(self, probability: float) -> float:
        margin = self._margin((probability * (1 - probability)) ** 0.5, 1.0)
        return min(1.0, probability + float(margin))

    def _margin(self, deviation: Floats | float, span: float) -> Floats | float:
        if self.runs == 1:
            return 0.0
        errors = _ERRORS_TO_SPARE * deviation / self.runs**0.5
        return np.asarray(np.hypot(errors, _RUNS_TO_SPARE * span / self.runs))

    def earliest_finish(self, done: Ints) -> int:
        """The first finish at which the sample meets the goal, or `NEVER`."""
        if self.chance:
            count, probability = self.chance
            enough_done = np.partition(done, count - 1, axis=1)[:, count - 1]
            finish = _nth_smallest(enough_done, self.chance_aim(probability) * len(done))
        else:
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
        counts = is_on_time.sum(axis=1)
        missing = max(0.0, self.target_aim(counts.std()) - shares.sum())
        if self.chance:
            # Counts are whole, so the runs just under the aimed-at quantile are averaged.
            count, probability = self.chance
            failures = (1 - self.chance_aim(probability)) * len(counts)
            edge = np.sort(counts)[int(failures) : int(2 * failures) + 1]
            missing = float((count - edge).clip(0).mean())
        missing += (self.floor_aims(len(is_on_time)) - shares).clip(0).sum()
        return float(missing / self.spare)


def needed_mean(problem: Problem) -> float:
    """The target or, under a `probability`, the mean that independent cases would need for it."""
    count, cases = problem.at_least, len(problem.cases)
    if problem.probability is None or not count:
        return problem.target
    return cases * float(betaincinv(count, cases - count + 1, problem.probability))


def highest_chance(problem: Problem) -> float:
    """Of all the chances that a sample has to show."""
    return max(needed_mean(problem) / len(problem.cases), *problem.floors, problem.probability or 0)


def _nth_smallest(times: Ints, count: float) -> int:
    position = ceil(count - 1e-9) - 1
    return int(np.partition(times, position)[position]) if position >= 0 else 0
