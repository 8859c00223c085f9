"""The reverse question: the most cases that are on time by a given horizon."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from scenarios.errors import UnreachableError
from solvers.budget import Budget
from solvers.methods.punctual.descent import Descent
from solvers.methods.punctual.drafts import Draft, Drafter
from solvers.methods.punctual.effort import Effort
from solvers.methods.punctual.goal import Goal
from solvers.methods.punctual.race import TRIAL, Point, race
from solvers.methods.punctual.sampling import Sampling
from solvers.methods.punctual.search import MAIN, Outcome
from solvers.model.arrays import Ints
from solvers.model.model import Model
from solvers.planning.measures import fastest_path

# A smaller stretch books more cases. Plans are as for a target of a half, so they lose 5% at first.
_FIRST, _NOMINAL_SHARE = Point(0, 0), 0.5
_DIRECTIONS = ((0, 3), (0, -3), (-1, 0), (2, 0), (1, 0), (0, 6), (0, -6), (0, 1), (0, -1))
_LEAST_CHANCE = 0.05  # an appointment that is less sure is worse than none
_NO_CHANCE = (
    "No case has a fair chance to be on time by the `horizon`. Allow a later one, a larger "
    "`tolerance` or a smaller `min_case_feasibility`."
)


@dataclass(frozen=True)
class _Trial:
    point: Point
    cases: Ints  # the positions of those that are booked
    draft: Draft
    descent: Descent
    rank: tuple[float, float]


class HorizonSearch:
    """A list schedule picks the cases that fit, and a descent makes the most of them."""

    def __init__(self, model: Model, horizon: int, budget: Budget, pool: Executor) -> None:
        self._model, self._horizon, self._budget, self._pool = model, horizon, budget, pool
        self._tolerance = Drafter(model).tolerance
        lengths = {p: fastest_path(p.tree, p.fastest) for p in model.processes}
        self._quickest_first = np.argsort([lengths[p] for p in model.process_of], kind="stable")
        self._everyone = Drafter(self._of(self._quickest_first, is_due=False))
        self._effort = Effort.of(self._of(self._fitting(_FIRST)), budget)

    def best(self) -> tuple[Ints, Outcome]:
        """The positions of the booked cases, and their draft with a full sample."""
        working = self._effort.time_to_search(self._budget, self._effort.seconds_a_run)
        trial = race(self._try, _FIRST, _DIRECTIONS, working, self._pool)[0]
        sampling = Sampling(trial.draft.setting, self._pool, working.workers, [working.seed])
        runs = self._effort.batch(working.workers)
        trial.descent.run(sampling, runs, MAIN._replace(rates=(0.8, 0.05), settling=0.8), working)
        cases, draft = trial.cases, trial.draft
        while len(cases):
            sampling = Sampling(
                draft.setting, self._pool, working.workers, [working.seed, len(cases)]
            )
            done = sampling.done(draft.timetable, self._effort.final_runs)
            aims = np.maximum(self._goal(cases).floor_aims(), _LEAST_CHANCE)
            lack = aims - (done <= self._horizon).mean(axis=0)
            if lack.max() <= 0:
                return cases, Outcome(draft, done, self._horizon)
            kept = lack < lack.max() / 2  # the others may do once the worst have gone
            cases = cases[kept]
            if len(cases):
                plans = [plan for plan, is_kept in zip(draft.plans, kept, strict=True) if is_kept]
                timetable = draft.timetable.of_slots(kept[draft.setting.shop.slots["case"]])
                draft = Draft(plans, Drafter(self._of(cases)).setting(plans), timetable)
        raise UnreachableError(_NO_CHANCE)

    def _try(self, point: Point, budget: Budget) -> _Trial:
        cases, seed = self._fitting(point), point.seed(budget)
        try:
            draft = Drafter(self._of(cases)).listed(point.loss, point.stretch)
        except UnreachableError:  # they have fitted without the horizon
            raise UnreachableError(_NO_CHANCE) from None
        goal = self._goal(cases)
        descent = Descent(draft.setting, draft.timetable, goal, self._horizon, seed)
        sampling = Sampling(draft.setting, self._pool, 1, seed)
        descent.run(sampling, self._effort.batch(1), TRIAL, budget)
        done = sampling.done(draft.timetable, self._effort.quick_runs)
        shares = (done <= self._horizon).mean(axis=0)
        count = shares[shares >= goal.floor_aims(len(done))].sum()
        return _Trial(point, cases, draft, descent, (-float(count), len(cases)))

    def _fitting(self, point: Point) -> Ints:
        """Those that a list schedule ends by the horizon, or else the one that it ends first."""
        draft = self._everyone.listed(point.loss, point.stretch)
        shop, (option, start) = draft.setting.shop, draft.timetable
        ends = draft.setting.cases["release"].copy()
        np.maximum.at(ends, shop.slots["case"], start + shop.options["duration"][option])
        return np.sort(self._quickest_first[ends <= max(self._horizon, ends.min())])

    def _of(self, positions: Ints, is_due: bool = True) -> Model:
        cases = [self._model.cases[position] for position in positions]
        if is_due:
            deadlines = self._model.deadlines[positions].clip(max=self._horizon).tolist()
            cases = [replace(c, deadline=due) for c, due in zip(cases, deadlines, strict=True)]
        target = _NOMINAL_SHARE * len(cases)
        return replace(self._model, cases=tuple(cases), target=target, tolerance=self._tolerance)

    def _goal(self, cases: Ints) -> Goal:
        floors = np.array(self._model.floors)[cases]
        return Goal(0.0, floors, self._effort.final_runs, has_fixed_finish=True)
