"""The search: short descents choose among first drafts, and a long one finishes the best."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import count
from math import exp

import numpy as np

from scenarios.schedule import Case
from solvers.budget import Budget
from solvers.methods.punctual.descent import Descent, Phase
from solvers.methods.punctual.drafts import Draft, Drafter
from solvers.methods.punctual.effort import Effort
from solvers.methods.punctual.goal import Goal
from solvers.methods.punctual.race import LONGEST_STRETCH, RACE_SHARE, TRIAL, Point, race
from solvers.methods.punctual.sampling import Sampling
from solvers.model.arrays import NEVER, Ints
from solvers.model.model import Model

_OTHER_PLANS = ((2, 0), (1, 0), (-1, 0))
_OTHER_STRETCHES = ((0, -3), (0, 3), (1, -3), (0, -6), (0, -1), (0, 1))
# Three times as many steps gain 2% on `bpic17w-timed`, but this many are a minute's work there.
MAIN, _MAIN_SHARE = Phase(10_000, (0.8, 0.12), 0.95), 0.8
_SETTLE, _SETTLINGS = Phase(80, (0.15, 0.04), 0.0), 16
# A sample that is short of this part of the cases that may be late is as good as there.
_NEARLY = 0.05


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
        self.goal = Goal.of(model, self._effort.final_runs)
        self._streams = count()
        # Descents do best from a crowded start, but they move no case to another day.
        self._first_shortfall = max(1.0, 0.15 * len(model.cases) / self.goal.spare)
        self._rung = 6
        self._directions: tuple[tuple[int, int], ...] = (*_OTHER_PLANS, *_OTHER_STRETCHES[:2])
        if any(each.windows for each in model.open_times):
            self._first_shortfall, self._rung = 0.3, 3
            self._directions = (_OTHER_STRETCHES[0], *_OTHER_PLANS, *_OTHER_STRETCHES[1:])

    def best(self, given: Sequence[Case] = ()) -> Outcome:
        """The draft with the earliest finish on a full sample, or else the nearest to the goal.

        The `given` cases are another method's, which can be hard to beat where little varies.
        """
        first, draft = self._first_point()
        seconds_a_run = self._seconds_a_run(draft)
        working = self._effort.time_to_search(self._budget, seconds_a_run)
        # A step costs about as much again as its runs.
        trial_seconds = 2 * TRIAL.steps * self._effort.batch(1) * seconds_a_run
        if trial_seconds < RACE_SHARE / 2 * working.seconds_left:
            trials = race(self._try, first, self._directions, working, self._pool)
        else:
            trials = [self._try(first, working.share(0))]
        if given:
            draft = self._drafter.booked(given)
            is_near = (
                self.goal.shortfall(self._sample(draft, self._effort.rough_runs, 1) < NEVER) < 1
            )
            trials.append(self._descend(first, draft, working.share(0.2 * is_near)))
            trials.sort(key=lambda trial: trial.rank)
        seen = [*self._finish_off(trials[0], working), *(o for t in trials for o in t.outcomes)]
        best = self._verified(sorted(seen, key=self._rank_of), trials[0])
        if best.finish == NEVER:
            return best
        # A certification that fails needs a later finish, by more if there are few runs.
        leeway = max(0.01, 1.5 / self.goal.runs**0.5) * (self.goal.runs > 1)
        latest = best.finish + round(leeway * trials[0].descent.span)
        return replace(best, draft=self._drafter.ending_by(best.draft, latest))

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
                draft = self._listed(Point(-1, trial.point.stretches + more))
                best = min(best, self._checked(draft), key=self._rank_of)
        return best

    def _first_point(self) -> tuple[Point, Draft]:
        """The least stretch whose list schedule nears the goal, or the last that was a gain."""
        least = np.inf
        for stretch in range(0, LONGEST_STRETCH, self._rung):
            draft = self._listed(Point(0, stretch))
            shortfall = self.goal.shortfall(self._sample(draft, self._effort.rough_runs, 1) < NEVER)
            if shortfall > 0.98 * least and stretch > 12:
                return Point(0, stretch - self._rung), draft
            if shortfall < self._first_shortfall:
                break
            least = shortfall
        return Point(0, stretch), draft

    def _seconds_a_run(self, draft: Draft) -> float:
        began = self._budget.now
        runs = len(self._sample(draft, self._effort.rough_runs, 1))
        return (self._budget.now - began) / runs

    def _try(self, point: Point, budget: Budget) -> _Trial:
        return self._descend(point, self._listed(point), budget)

    def _descend(self, point: Point, draft: Draft, budget: Budget) -> _Trial:
        seed = point.seed(budget)
        sampling = Sampling(draft.setting, self._pool, 1, seed)
        done = sampling.done(draft.timetable, self._effort.rough_runs)
        usual = np.quantile(done[done < NEVER], 0.97) if (done < NEVER).any() else 0
        finish = min(self.goal.earliest_finish(done), usual)
        finish = max(finish, draft.setting.cases["release"].min() + 1)
        descent = Descent(draft.setting, draft.timetable, self.goal, float(finish), seed)
        listed = self._glance(draft, sampling)
        descent.run(sampling, self._effort.batch(1), TRIAL, budget)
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
        trial.descent.run(sampling, runs, MAIN, budget.share(_MAIN_SHARE))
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
        if self.goal.shortfall(done < NEVER) > _NEARLY:
            return Outcome(draft, done, NEVER)
        done = self._sample(draft, self.goal.runs, self._budget.workers)
        return Outcome(draft, done, self.goal.earliest_finish(done))

    def _rank_of(self, outcome: Outcome) -> tuple[float, int]:
        is_met = outcome.finish < NEVER
        return 0.0 if is_met else self.goal.shortfall(outcome.done < NEVER), outcome.finish

    def _listed(self, point: Point) -> Draft:
        return self._drafter.listed(point.loss, point.stretch)

    def _sample(self, draft: Draft, runs: int, threads: int) -> Ints:
        sampling = Sampling(draft.setting, self._pool, threads, self._seed())
        return sampling.done(draft.timetable, runs)

    def _seed(self) -> list[int]:
        return [self._budget.seed, next(self._streams)]
