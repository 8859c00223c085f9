"""The integrated method for a horizon: the annealers keep the time and raise the cases."""

from dataclasses import replace
from functools import partial

import numpy as np

from scenarios.schedule import Case, Schedule
from solvers.budget import Budget
from solvers.feasibility import Certificate, certify
from solvers.feasibility.threats import tabulate
from solvers.horizon.filling import part_of
from solvers.horizon.task import Task
from solvers.methods.integrated.annealer import Annealer
from solvers.methods.integrated.pool import Candidate, CandidatePool
from solvers.methods.integrated.space import SearchSpace
from solvers.model.model import Model
from solvers.planning.size import plan_size
from solvers.solution import Answer

# Set by hand, on the built-in scenarios and a day at a clinic.
_FILLING_SHARE, _TRIAL_SHARE, _MOST_TRIALS = 0.15, 0.1, 5
_MORE_CASES = 1.2  # from one trial to the next
_FLOOR_MARGIN = 0.02  # of what a floor leaves, as the search's estimate is a little off
_NOTHING_TO_GAIN = 2e-5  # a case
_MOST_CASES_PROVEN = 6
_SLOTS_A_SECOND = 8000


def fullest(model: Model, budget: Budget, start: Answer | None) -> Answer:
    """Never fewer expected cases than `start`, or than were found without overlaps."""
    stages = budget.share(0.9)
    task = Task(model, stages)
    task.fill(stages.share(_FILLING_SHARE))
    if start is not None:
        asked = (task.model.cases[task.position_of[case.id]] for case in start.booking.cases)
        pairs = zip(asked, start.booking.cases, strict=True)
        task.offer(tuple(each.booked(case.plan, case.slots) for each, case in pairs), start.bound)
    filled, size = task.best, len(task.best)
    for _ in range(_MOST_TRIALS):  # overlaps make room for more cases, and trials show how many
        count = max(size + 1, int(_MORE_CASES * size))
        if not _anneal(task, count, stages.share(_TRIAL_SHARE, at_most=0.02 * count**2)):
            break
        size = count
    if len(task.best) <= _MOST_CASES_PROVEN:
        _prove(task, stages.share(0.4))
    # Without floors, a case too many does no harm: the search gives it up.
    for share, more in ((0.3, 1), (0.7, 0), (1.0, 0)):
        _anneal(task, len(task.best) + (more or not any(model.floors)), stages.share(share))
    answer = task.answer(budget)
    if task.best is filled:
        return answer
    certificate = Certificate(
        *tabulate(Schedule(model.scenario, answer.booking.cases)), budget.workers
    )
    certificate.refine(budget.lasting(max(budget.seconds_left, 0.1)))
    return replace(answer, bound=certificate.bound.at_least(answer.bound))


def _prove(task: Task, budget: Budget) -> None:
    while not task.is_proven and not budget.spent:
        cases, task.is_proven = task.prover.exactly(task.bound.lower, budget)
        if not cases or not task.offer(cases, certify(Schedule(task.model.scenario, cases))):
            return


def _anneal(task: Task, count: int, budget: Budget) -> bool:
    """Search among the best's cases and further ones, `count` in all. True if that is a gain."""
    gap = task.prover.most - task.bound.lower
    if task.is_proven or budget.spent or gap < _NOTHING_TO_GAIN * len(task.best):
        return False
    plans = {task.position_of[case.id]: case.plan for case in task.best}
    for position, offer in task.chooser.newcomers(list(plans), count - len(plans)).items():
        plans[position] = offer.plan
    if not plans:
        return False
    model = replace(part_of(task.model, sorted(plans)), target=task.bound.lower)
    known = [plans[position] for position in sorted(plans)]
    if model.plan == "uniform":  # newcomers take the plan of those who are there
        shared = {task.model.process_of[k]: plan for k, plan in reversed(plans.items())}
        known = [shared[process] for process in model.process_of]
    slots = sum(plan_size(p.tree, plan)[1] for p, plan in zip(model.process_of, known, strict=True))
    if not 0 < slots <= _SLOTS_A_SECOND * max(budget.seconds_left, 0.1) * 4:
        return False
    space = SearchSpace(model, known, task.horizon)
    pool = _FullestPool(model, space.horizon)
    layout = space.layout_of(task.best) if space.is_exact and task.best else None
    annealers = [
        Annealer(space, pool, [budget.seed, count, slots, k], None if k % 2 else layout, k % 2 == 0)
        for k in range(budget.workers)
    ]
    stage = budget.share(0.85)
    stage.together([partial(each.anneal, stage, stage) for each in annealers])
    return pool.best is not None and _offer(task, space.cases_of(pool.best.layout), budget)


def _offer(task: Task, cases: tuple[Case, ...], budget: Budget) -> bool:
    certificate = Certificate(*tabulate(Schedule(task.model.scenario, cases)), budget.workers)
    certificate.refine(budget)
    return task.offer(cases, certificate.bound)


class _FullestPool(CandidatePool):
    """Holds the annealers to one horizon, and raises the goal each time that they meet it."""

    def __init__(self, model: Model, horizon: int) -> None:
        super().__init__(model, horizon + 1)
        self.lower_bound = horizon
        floors, count = np.array(model.floors), len(model.cases)
        self.floors += _FLOOR_MARGIN * floors * (1 - floors)
        self._step = 2e-6 * count * min(count, 100)  # each new best interrupts the search
        self.goal += self._step

    @property
    def to_beat(self) -> int:
        return self.certified_makespan

    def offer(self, candidate: Candidate) -> None:
        with self._lock:
            if self.is_met_by(candidate.estimate):
                self._candidates, self.goal = [candidate], candidate.estimate.sum() + self._step
                self._effort_at_gain = self._effort
