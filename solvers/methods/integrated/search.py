"""The search that scales: annealers on all cores, in rounds that each end with a certificate."""

import logging
from dataclasses import replace
from functools import partial
from math import inf
from threading import Event

from scenarios.bound import Bound
from scenarios.schedule import Schedule
from solvers.budget import Budget
from solvers.chance.aim import surplus
from solvers.feasibility import Certificate
from solvers.feasibility.threats import tabulate
from solvers.methods.integrated.annealer import Annealer
from solvers.methods.integrated.pool import Candidate, CandidatePool
from solvers.methods.integrated.space import SearchSpace
from solvers.solution import Answer, Booking

# Picked by hand, and measured only as a set, by the benchmark `integrated`.
_REFINING_SHARE = 0.04  # of the budget, for narrowing one certificate
_NEGLIGIBLE_ERROR = 0.001  # between a case's estimate and its certified figure, on average
_SECONDS_AFTER_CTRL_C = 2.0


class Search:
    """Looks for schedules in `space` within `budget`. Half the threads begin at `start`."""

    def __init__(self, space: SearchSpace, start: Answer | None, budget: Budget) -> None:
        self._model, self._space, self._budget = space.model, space, budget
        self._pool = CandidatePool(space.model, space.horizon + 1)
        if space.model.probability is not None and start is not None:
            self._pool.goal = self._aim(start.booking, start.bound)
        layout = space.layout_of(start.booking.cases) if start and space.is_exact else None
        self._annealers = [
            Annealer(space, self._pool, [budget.seed, k], layout if k % 2 else None, k % 2 == 1)
            for k in range(budget.workers)
        ]
        self._refining = _REFINING_SHARE * budget.seconds_left
        self._certifying = 0.01 + 4e-5 * space.known_slots  # seconds; a first guess
        self._certified: tuple[Booking, Certificate] | None = None
        self._makespan = inf  # of the best valid schedule, whoever found it

    def improve(self, best: Answer | None, lower_bound: int, stage: Budget) -> Answer | None:
        """The better of `best` and what can be found and certified by the end of `stage`."""
        pool, cell = self._pool, self._space.grid.cell
        pool.lower_bound = lower_bound // cell
        if best is not None:
            self._makespan = min(self._makespan, best.booking.makespan)
            if self._space.is_exact:
                pool.must_beat(-(-best.booking.makespan // cell))
        began = self._budget.now
        while pool.certified_makespan > pool.lower_bound and not pool.has_stalled:
            until_cold = self._budget.less(1.3 * self._certifying + self.closing_seconds() / 2)
            left = min(stage.seconds_left, until_cold.seconds_left)
            if left < 0.01:
                break
            length = max(0.05, 4 * self._certifying, self._budget.now - began)
            if length + 2 * self._certifying > left > 6 * self._certifying:
                length = left - 2 * self._certifying  # leaves a short round to mend a failure
            self._anneal(stage.share(1, min(length, left)), until_cold)
            self._certify_best()
        if self._certified is None:
            return best
        booking, certificate = self._certified
        if best is not None and best.booking.makespan <= booking.makespan:
            return best
        return Answer(booking, certificate.bound, optimal=False)

    def closing_seconds(self) -> float:
        """The time that a last certificate should get."""
        bound = self._certified and self._certified[1].bound
        return self._certifying + (self._refining if bound and bound.upper > bound.lower else 0.0)

    def _aim(self, booking: Booking, bound: Bound) -> float:
        """The expected cases with which a schedule like this would just meet the request."""
        model = self._model
        if model.probability is None:
            return model.target
        aim = bound.lower - surplus(model, booking.cases, bound)
        return min(max(aim, model.least_mean), len(model.cases))

    def _anneal(self, stage: Budget, until_cold: Budget) -> None:
        stage.together([partial(each.anneal, stage, until_cold) for each in self._annealers])

    def _certify_best(self) -> None:
        """Try the shortest candidate. If it fails, try the next that still looks good enough."""
        pool, budget = self._pool, self._budget
        if budget.interrupt.is_set():
            budget = replace(budget.lasting(_SECONDS_AFTER_CTRL_C), interrupt=Event())
        while (candidate := pool.best) and candidate.makespan < pool.certified_makespan:
            self._certify(candidate, budget)
            if budget.seconds_left < self._certifying / 2:
                return

    def _certify(self, candidate: Candidate, budget: Budget) -> None:
        model, began = self._model, self._budget.now
        booking = Booking(self._space.cases_of(candidate.layout), 0)
        arrays = tabulate(Schedule(model.scenario, booking.cases))
        certificate = Certificate(*arrays, budget.workers)
        error = candidate.estimate.sum() - certificate.bound.lower
        is_sampled = model.probability and model.sample
        is_enough = is_sampled and model.is_met_by(certificate.bound.case_lower, model.least_mean)
        if not is_enough and error > _NEGLIGIBLE_ERROR * len(model.cases):
            certificate.refine(budget.share(1, self._refining))
        aim = self._aim(booking, certificate.bound)
        self._certifying = self._budget.now - began
        self._pool.learn(candidate, certificate.bound, aim)
        if booking.makespan < self._makespan and model.is_met_by(certificate.bound.case_lower, aim):
            self._certified, self._makespan = (booking, certificate), booking.makespan
            self._budget.record(booking.makespan)
            unit = model.scenario.time_unit
            logging.getLogger("overbook").info(f"Best so far: {booking.makespan:,} {unit}")
