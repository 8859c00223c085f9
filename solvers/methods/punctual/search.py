"""The search: short descents choose among first drafts, and a long one finishes the best."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import count, islice
from math import exp

import numpy as np

from solvers.budget import Budget
from solvers.methods.punctual.descent import Descent, Phase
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
_TRIAL, _TRIAL_SHARE = Phase(300, (1.0, 0.25), 0.75), 0.4
# Three times as many steps gain 2% on `bpic17w-timed`, but this many are a minute's work there.
_MAIN, _MAIN_SHARE = Phase(10_000, (0.8, 0.12), 0.95), 0.8
_SETTLE, _SETTLINGS = Phase(80, (0.15, 0.04), 0.0), 16
# However short the time limit. On `day-clinic` it makes the difference between one day and two.
_LEAST_SECONDS = 0.3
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
    draft: Draft  # as the descent has it
    descent: Descent
    outcomes: tuple[Outcome, ...]
    rank: tuple[float, float]


class Search:
    def __init__(self, model: Model, budget: Budget, pool: Executor) -> None:
        self._budget, self._pool = budget, pool
        self._drafter = Drafter(model)
        self._effort = Effort.of(model, budget)
        self.goal = Goal(model.target, np.array(model.floors), self._effort.final_runs)
        self._streams = count()
        # Descents do best from a crowded start, but they move no case to another day.
        self._first_shortfall = max(1.0, 0.15 * len(model.cases) / self.goal.spare)
        self._rung = 6
        self._directions: tuple[Point, ...] = (*_OTHER_PLANS, *_OTHER_STRETCHES[:2])
        if any(each.windows for each in model.open_times):
            self._first_shortfall, self._rung = 0.3, 3
            self._directions = (_OTHER_STRETCHES[0], *_OTHER_PLANS, *_OTHER_STRETCHES[1:])

    def best(self) -> Outcome:
        """The draft with the earliest finish on a full sample, or else the nearest to the goal."""
        stretch, draft = self._first_stretch()
        seconds_a_run = self._seconds_a_run(draft)
        spare = self._budget.seconds_left - _LEAST_SECONDS
        working = self._budget.less(min(spare, self._effort.seconds_to_finish(seconds_a_run)))
        # A step costs about as much again as its runs.
        trial_seconds = 2 * _TRIAL.steps * self._effort.batch(1) * seconds_a_run
        if trial_seconds < _TRIAL_SHARE / 2 * working.seconds_left:
            trials = self._race((0, stretch), working)
        else:
            trials = [self._try((0, stretch), self._seed(), working.share(0))]
        seen = [*self._finish_off(trials[0], working), *(o for t in trials for o in t.outcomes)]
        return self._verified(sorted(seen, key=self._rank_of), trials[0])

    def _verified(self, seen: list[Outcome], trial: _Trial) -> Outcome:
        """Check the most promising first, and go on while another promises clearly more."""
        finish, span = trial.descent.finish, trial.descent.span
        stretched = [
            (finish + (factor - 1) * span, replace(trial.draft, timetable=timetable))
            for factor in (1.02, 1.06, 1.15, 1.4, 2.0)
            for timetable in [trial.descent.stretched(factor)]
        ]
        glanced = [(outcome.finish, outcome.draft) for outcome in seen if outcome.finish < NEVER]
        best, last = replace(seen[0], finish=NEVER), -np.inf
        for promise, draft in sorted(glanced + stretched, key=lambda pair: pair[0]):
            if promise > best.finish - _NEARLY / 2 * span:
                break
            if promise > last + span / 100:  # its like has just failed
                best, last = min(self._checked(draft), best, key=self._rank_of), promise
        for more in (1, 2, 4, 8, 16, 32, 64):
            if best.finish == NEVER:
                draft = self._listed((-1, trial.point[1] + more))
                best = min(best, self._checked(draft), key=self._rank_of)
        return best

    def _first_stretch(self) -> tuple[int, Draft]:
        """The first whose list schedule comes near the goal, or the last that was a gain."""
        least = np.inf
        for stretch in range(0, _LONGEST_STRETCH, self._rung):
            draft = self._listed((0, stretch))
            shortfall = self.goal.shortfall(self._sample(draft, self._effort.rough_runs, 1) < NEVER)
            if shortfall > 0.98 * least and stretch > 12:
                return stretch - self._rung, draft
            if shortfall < self._first_shortfall:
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
        listed = self._glance(draft, sampling)
        descent.run(sampling, self._effort.batch(1), _TRIAL, budget)
        outcome = self._glance(draft, sampling)
        # Near the goal, a sample's own finish is erratic: a little more time would make up for it.
        lack = self.goal.shortfall(outcome.done <= descent.finish)
        shortfall, finish = self._rank_of(outcome)
        finish = min(finish, round(descent.finish + descent.span * (exp(min(lack, 9)) - 1)))
        rank = shortfall if shortfall > 4 * _NEARLY else 0.0, finish
        return _Trial(point, draft, descent, (listed, outcome), rank)

    def _finish_off(self, trial: _Trial, budget: Budget) -> Iterator[Outcome]:
        """Where few things are random, a last step can tip a case, so several ends are kept."""
        sampling = Sampling(trial.draft.setting, self._pool, budget.workers, self._seed())
        runs = self._effort.batch(budget.workers)
        trial.descent.run(sampling, runs, _MAIN, budget.share(_MAIN_SHARE))
        for _ in range(_SETTLINGS):
            trial.descent.run(sampling, runs, _SETTLE, budget)
            yield self._glance(trial.draft, sampling)
            if budget.spent:
                return

    def _glance(self, draft: Draft, sampling: Sampling) -> Outcome:
        """On a quick sample, and with a timetable that no descent changes."""
        done = sampling.done(draft.timetable, self._effort.quick_runs)
        kept = replace(draft, timetable=draft.timetable.copy())
        return Outcome(kept, done, self.goal.earliest_finish(done))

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
