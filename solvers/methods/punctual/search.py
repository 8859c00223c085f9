"""The search: short descents choose among first drafts, and a long one finishes the best."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import count, islice
from math import exp

import numpy as np

from solvers.budget import Budget
from solvers.methods.punctual.descent import Descent
from solvers.methods.punctual.drafts import Draft, Drafter
from solvers.methods.punctual.effort import Effort
from solvers.methods.punctual.goal import Goal
from solvers.methods.punctual.plans import MOST_LOSS
from solvers.methods.punctual.sampling import Sampling, side_by_side
from solvers.model.arrays import NEVER, Ints
from solvers.model.model import Model

# On `bpic17w-timed`, plans that lose half or twice this part of what may fail end 4% to 8% later.
_FIRST_LOSS = 0.1
# A point of the pattern search counts such factors of the loss and of the stretch.
_LOSS_FACTOR, _STRETCH_FACTOR = 2.0, 1.08
_OTHER_PLANS = ((2, 0), (1, 0), (-1, 0))
_OTHER_STRETCHES = ((0, -3), (0, 3), (1, -3), (0, -6), (0, -1), (0, 1))
_LONGEST_STRETCH = 120  # such factors, which is 10,000 times the mean
_TRIAL_STEPS, _TRIAL_RATES, _TRIAL_SHARE = 300, (1.0, 0.25), 0.4
# Ten times as many steps gained under 1% on `bpic17w-timed` and on `day-clinic`.
_LAST_STEPS, _LAST_RATES = 8_000, (0.7, 0.05)
# A sample that is short of this part of the cases that may be late is as good as there.
_NEARLY = 0.05

Point = tuple[int, int]


@dataclass(frozen=True)
class Outcome:
    """A draft with a sample of it, and the finish that the sample shows, which may be `NEVER`."""

    draft: Draft
    done: Ints
    finish: int


@dataclass(frozen=True)
class _Trial:
    point: Point
    descent: Descent
    outcome: Outcome  # keeps its own timetable
    rank: tuple[float, float]

    def draft(self) -> Draft:
        """As the descent has it now."""
        return replace(self.outcome.draft, timetable=self.descent.timetable.copy())


class Search:
    def __init__(self, model: Model, budget: Budget, pool: Executor) -> None:
        self._budget, self._pool = budget, pool
        self._drafter = Drafter(model)
        self._effort = Effort.of(model, budget)
        self.goal = Goal(model.target, np.array(model.floors), self._effort.final_runs)
        self._streams = count()
        # A descent undoes the first stretch, except that it decides which day a case gets.
        self._directions: tuple[Point, ...] = (*_OTHER_PLANS, *_OTHER_STRETCHES[:2])
        if any(each.windows for each in model.open_times):
            self._directions = (_OTHER_STRETCHES[0], *_OTHER_PLANS, *_OTHER_STRETCHES[1:])

    def best(self) -> Outcome:
        """The draft with the earliest finish on a full sample, or else the nearest to the goal."""
        stretch, draft = self._first_stretch()
        working = self._budget.less(self._effort.seconds_to_finish(self._seconds_a_run(draft)))
        trials = self._race((0, stretch), working)
        descent = trials[0].descent
        sampling = Sampling(descent.setting, self._pool, working.workers, self._seed())
        descent.run(
            sampling, self._effort.batch(working.workers), _LAST_STEPS, _LAST_RATES, working
        )
        best = self._checked(trials[0].draft())
        runner_up = min((trial.outcome for trial in trials), key=lambda outcome: outcome.finish)
        if runner_up.finish < best.finish - 0.02 * descent.finish:
            best = min(best, self._checked(runner_up.draft), key=self._rank_of)
        for draft in self._roomier(trials[0]):
            if best.finish < NEVER:
                break
            best = min(best, self._checked(draft), key=self._rank_of)
        return best

    def _first_stretch(self) -> tuple[int, Draft]:
        """The first whose list schedule comes near the goal, or the last that was a gain."""
        least = np.inf
        for stretch in range(0, _LONGEST_STRETCH, 6):
            draft = self._listed((0, stretch))
            shortfall = self.goal.shortfall(self._sample(draft, self._effort.rough_runs, 1) < NEVER)
            if shortfall > 0.98 * least and stretch > 12:
                return stretch - 6, draft
            if shortfall < 4 * _NEARLY:
                break
            least = shortfall
        return stretch, draft

    def _seconds_a_run(self, draft: Draft) -> float:
        left = self._budget.seconds_left
        runs = len(self._sample(draft, self._effort.rough_runs, 1))
        return (left - self._budget.seconds_left) / runs

    def _race(self, first: Point, budget: Budget) -> list[_Trial]:
        """A pattern search over loss and stretch, a point a thread. The best trial comes first."""
        racing, trials = budget.share(_TRIAL_SHARE), list[_Trial]()
        seconds = 0.0  # of the last round
        while not trials or seconds < racing.seconds_left:
            tried = {trial.point for trial in trials}
            centre = trials[0].point if trials else first
            around = (point for point in self._around(centre) if point not in tried)
            points = [(point, self._seed()) for point in islice(around, budget.workers)]
            if not points:
                break
            left = budget.seconds_left
            trials += side_by_side(self._pool, lambda each: self._try(*each, racing), points)
            trials.sort(key=lambda trial: trial.rank)
            seconds = left - budget.seconds_left
        return trials

    def _around(self, point: Point) -> Iterator[Point]:
        for loss, stretch in ((0, 0), *self._directions):
            near = point[0] + loss, point[1] + stretch
            if 0.01 < _loss(near) <= MOST_LOSS and -16 <= near[1] <= _LONGEST_STRETCH:
                yield near

    def _try(self, point: Point, seed: list[int], budget: Budget) -> _Trial:
        draft = self._listed(point)
        sampling = Sampling(draft.setting, self._pool, 1, seed)
        done = sampling.done(draft.timetable, self._effort.rough_runs)
        usual = np.quantile(done[done < NEVER], 0.97) if (done < NEVER).any() else 0
        finish = min(self.goal.earliest_finish(done), usual)
        finish = max(finish, draft.setting.cases["release"].min() + 1)
        descent = Descent(draft.setting, draft.timetable, self.goal, float(finish), seed)
        descent.run(sampling, self._effort.batch(1), _TRIAL_STEPS, _TRIAL_RATES, budget)
        done = sampling.done(draft.timetable, self._effort.quick_runs)
        kept = replace(draft, timetable=draft.timetable.copy())
        outcome = Outcome(kept, done, self.goal.earliest_finish(done))
        # Near the goal, a sample's own finish is erratic: a little more time would make up for it.
        nearby = descent.finish * exp(min(2 * self.goal.shortfall(done <= descent.finish), 9))
        shortfall, finish = self._rank_of(outcome)
        rank = shortfall if shortfall > _NEARLY else 0.0, min(finish, nearby)
        return _Trial(point, descent, outcome, rank)

    def _roomier(self, trial: _Trial) -> Iterator[Draft]:
        """Ever safer drafts, for when the search has stopped short of the goal."""
        for factor in (1.02, 1.05, 1.15, 1.4):
            trial.descent.stretch(factor)
            yield trial.draft()
        for stretch in range(trial.point[1] + 9, _LONGEST_STRETCH, 18):
            yield self._listed((-1, stretch))

    def _checked(self, draft: Draft) -> Outcome:
        """Only what passes a quick sample gets a full one."""
        done = self._sample(draft, self._effort.quick_runs, self._budget.workers)
        finish = self.goal.earliest_finish(done)
        if self.goal.shortfall(done < NEVER) > _NEARLY:
            return Outcome(draft, done, NEVER)
        draft = self._drafter.ending_by(draft, finish)
        done = self._sample(draft, self.goal.runs, self._budget.workers)
        return Outcome(draft, done, self.goal.earliest_finish(done))

    def _rank_of(self, outcome: Outcome) -> tuple[float, int]:
        is_met = outcome.finish < NEVER
        return 0.0 if is_met else self.goal.shortfall(outcome.done < NEVER), outcome.finish

    def _listed(self, point: Point) -> Draft:
        return self._drafter.listed(_loss(point), _STRETCH_FACTOR ** point[1])

    def _sample(self, draft: Draft, runs: int, threads: int) -> Ints:
        return Sampling(draft.setting, self._pool, threads, self._seed()).done(
            draft.timetable, runs
        )

    def _seed(self) -> list[int]:
        return [self._budget.seed, next(self._streams)]


def _loss(point: Point) -> float:
    return _FIRST_LOSS * _LOSS_FACTOR ** point[0]
