"""What a timetable on a board promises, under fixed durations or where cases wait."""

from abc import ABC, abstractmethod
from concurrent.futures import Executor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scenarios.bound import Bound
from scenarios.schedule import TARGET_TOLERANCE, Schedule
from solvers.budget import Budget
from solvers.feasibility.certificate import Certificate
from solvers.feasibility.threats import slot_table, tabulate
from solvers.methods.punctual.effort import Effort
from solvers.methods.punctual.goal import Goal
from solvers.methods.punctual.sampling import Sampling
from solvers.methods.punctual.setting import Timetable
from solvers.model.arrays import NEVER, Floats, Ints
from solvers.replanning.board import Board

# Trials share their draws, so a few hundred runs tell which of two is the better.
_TRIAL_JOBS, _TRIAL_RUNS = 120_000, (300, 2_000)
_FULL_JOBS, _LEAST_FULL_RUNS = 3_000_000, 2_000  # about 0.4 s
BOUND_EFFORT = 0.2


class Verdict(NamedTuple):
    """Each case's chance however late the finish, and by how much they miss what is asked."""

    chances: Floats
    under_target: float
    under_floors: Floats
    end: int  # the makespan, or the finish that the target needs

    @property
    def shortfall(self) -> float:
        missing = self.under_target + float(self.under_floors.sum())
        return missing if missing > TARGET_TOLERANCE else 0.0


class Judge(ABC):
    """A quick verdict is corrected by what it was off at the last thorough one."""

    def __init__(self, board: Board, budget: Budget, pool: Executor) -> None:
        self.board, self._budget, self._pool = board, budget, pool
        self._correction: Floats = np.zeros(len(board.cases))

    @abstractmethod
    def quick(self, timetable: Timetable) -> Verdict: ...

    @abstractmethod
    def thorough(self, timetable: Timetable) -> Verdict: ...

    @staticmethod
    def _verdict(chances: Floats, target: float, floors: Floats, end: int) -> Verdict:
        return Verdict(chances, max(0.0, target - chances.sum()), (floors - chances).clip(0), end)


class BoundJudge(Judge):
    """By the analytic bound."""

    def __init__(self, board: Board, budget: Budget, pool: Executor) -> None:
        super().__init__(board, budget, pool)
        self._tables = tabulate(Schedule(board.model.scenario, board.booked(board.untouched)))
        self._bounds: dict[bytes, Bound] = {}

    def quick(self, timetable: Timetable) -> Verdict:
        chances = np.array(self._certificate(timetable, 0.0).bound.case_lower)
        return self._on(timetable, chances + self._correction)

    def thorough(self, timetable: Timetable) -> Verdict:
        chances = np.array(self.bound(timetable).case_lower)
        self._correction = chances - self._certificate(timetable, 0.0).bound.case_lower
        return self._on(timetable, chances)

    def bound(self, timetable: Timetable) -> Bound:
        if (key := _key(timetable)) not in self._bounds:
            certificate = self._certificate(timetable, BOUND_EFFORT)
            if self._on(timetable, np.array(certificate.bound.case_lower)).shortfall:
                certificate.refine()
            self._bounds[key] = certificate.bound
        return self._bounds[key]

    def _certificate(self, timetable: Timetable, effort: float) -> Certificate:
        regions, roots, slots = self._tables
        resource = self.board.setting.shop.options["resource"][timetable.option]
        resource = np.where(resource < 0, slots.resource, resource)  # waits keep their own
        table = slot_table(
            slots.region, resource, timetable.start, self.board.ends(timetable), slots.first
        )
        return Certificate(regions, roots, table, self._budget.workers, effort)

    def _on(self, timetable: Timetable, chances: Floats) -> Verdict:
        model, end = self.board.model, int(self.board.ends(timetable).max(initial=0))
        return self._verdict(chances, model.target, np.array(model.floors), end)


class WaitJudge(Judge):
    """By the search's own simulation of the policy `wait`."""

    def __init__(self, board: Board, budget: Budget, pool: Executor) -> None:
        super().__init__(board, budget, pool)
        model = board.model
        effort = Effort.of(model, budget)
        affordable = max(_LEAST_FULL_RUNS, int(float(f"{_FULL_JOBS / effort.jobs:.1g}")))
        is_random = effort.final_runs > 1
        self.runs = max(effort.final_runs, min(affordable, 20_000)) if is_random else 1
        self._trial_runs = min(self.runs, int(np.clip(_TRIAL_JOBS / effort.jobs, *_TRIAL_RUNS)))
        # Margins for twice the runs, which a second attempt at certifying has: a schedule that was
        # only just good enough when it was made must not look short of its goal now.
        self.goal = Goal(model.target, np.array(model.floors), self.runs * (1 + is_random))
        self._aim, self._judged = model.target, b"-"

    def quick(self, timetable: Timetable) -> Verdict:
        done = self.sample(timetable, self._trial_runs, 0)
        chances = (done < NEVER).mean(axis=0) + self._correction
        ends = np.sort(done[done < NEVER])
        place = min(int((self._aim - self._correction.sum()) * len(done)), len(ends) - 1)
        end = int(ends[max(0, place)]) if len(ends) else 0
        return self._verdict(chances, self._aim, self.goal.floor_aims(), end)

    def thorough(self, timetable: Timetable) -> Verdict:
        if (key := _key(timetable)) != self._judged:
            self.done, self._judged = self.sample(timetable, self.runs, 1), key
        is_kept = self.done < NEVER
        self._aim = self.goal.target_aim(is_kept.sum(axis=1).std())
        trial = self.sample(timetable, self._trial_runs, 0) < NEVER
        self._correction = is_kept.mean(axis=0) - trial.mean(axis=0)
        return self.quick(timetable)

    def promise(self, floors: tuple[float, ...], promised: int) -> tuple[int, tuple[float, ...]]:
        """A finish, and each case's chance by then, for the last thorough verdict.

        It is the one that was `promised` as long as that will do.
        """
        goal, finish = replace(self.goal, floors=np.array(floors)), promised
        if (needed := goal.earliest_finish(self.done)) > promised:
            safer = replace(goal, runs=self.runs).earliest_finish(self.done)
            last = int(self.done.max(initial=0, where=self.done < NEVER))
            finish = safer if safer < NEVER else min(needed, last)
        return finish, tuple((self.done <= finish).mean(axis=0).tolist())

    def sample(self, timetable: Timetable, runs: int, stream: int) -> Ints:
        threads = min(runs, self._budget.workers)
        sampling = Sampling(self.board.setting, self._pool, threads, [self._budget.seed, stream])
        return sampling.done(timetable, runs)


def _key(timetable: Timetable) -> bytes:
    return b"".join(column.tobytes() for column in timetable)
