"""The search that scales: walkers on all cores, in rounds that each end with a certificate."""

import logging
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from math import inf

from scenarios.compiled import working_time
from scenarios.schedule import Schedule
from solvers.bound import Certificate
from solvers.bound.threats import tabulate
from solvers.budget import Budget
from solvers.integrated.record import Candidate, Record
from solvers.integrated.space import Space
from solvers.integrated.walker import Walker
from solvers.solution import Answer, Booking

_REFINING_SHARE = 0.04  # of the budget, for narrowing one certificate
_NEGLIGIBLE_ERROR = 0.001  # between a case's estimate and its certified figure, on average
_SECONDS_AFTER_CTRL_C = 2.0


class Search:
    """Looks for schedules in `space`, within `budget` in all. Half the walkers begin at `start`."""

    def __init__(self, space: Space, start: Answer | None, budget: Budget) -> None:
        self._problem, self._space, self._budget = space.problem, space, budget
        self._record = Record(space.problem, space.horizon + 1)
        layout = space.layout_of(start.booking.cases) if start and space.is_exact else None
        self._walkers = [
            Walker(space, self._record, [budget.seed, number], layout if number % 2 else None)
            for number in range(budget.workers)
        ]
        self._refining = _REFINING_SHARE * budget.seconds_left
        self._certifying = 0.01 + 4e-5 * space.known_slots  # seconds; a first guess
        self._certified: tuple[Booking, Certificate] | None = None
        self._makespan = inf  # of the best valid schedule, whoever found it

    def improve(self, best: Answer | None, lower_bound: int, stage: Budget) -> Answer | None:
        """The better of `best` and what can be found and certified by the end of `stage`."""
        record, cell = self._record, self._space.grid.cell
        record.lower_bound = lower_bound // cell
        if best is not None:
            self._makespan = min(self._makespan, best.booking.makespan)
            if self._space.is_exact:
                record.must_beat(-(-best.booking.makespan // cell))
        began = working_time()
        while record.certified_makespan > record.lower_bound:
            until_cold = self._budget.less(1.3 * self._certifying + self._closing_seconds())
            left = min(stage.seconds_left, until_cold.seconds_left)
            if left < 0.01:
                break
            length = max(0.05, 4 * self._certifying, working_time() - began)
            if length + 2 * self._certifying > left > 6 * self._certifying:
                length = left - 2 * self._certifying  # leaves a short round to mend a failure
            self._walk(stage.share(1, min(length, left)), until_cold)
            self._certify_best()
        if self._certified is None:
            return best
        booking, certificate = self._certified
        if best is not None and best.booking.makespan <= booking.makespan:
            return best
        return Answer(booking, certificate.bound, optimal=False)

    def close(self, best: Answer) -> Answer:
        """`best` with its bracket narrowed in the time left, if this search found it."""
        if self._certified is None or self._certified[0] is not best.booking:
            return best
        certificate = self._certified[1]
        certificate.refine(self._budget)
        return replace(best, bound=certificate.bound)

    def _closing_seconds(self) -> float:
        bound = self._certified and self._certified[1].bound
        return self._refining if bound and bound.upper > bound.lower else 0.0

    def _walk(self, stage: Budget, until_cold: Budget) -> None:
        with ThreadPoolExecutor(len(self._walkers)) as pool:
            for walking in [pool.submit(w.walk, stage, until_cold) for w in self._walkers]:
                walking.result()

    def _certify_best(self) -> None:
        """Try the shortest candidate. If it fails, try the next that still looks good enough."""
        record, budget = self._record, self._budget
        if budget.interrupt.is_set():
            budget = Budget.of(_SECONDS_AFTER_CTRL_C, budget.workers)
        while (candidate := record.best) and candidate.makespan < record.certified_makespan:
            self._certify(candidate, budget)
            if budget.seconds_left < self._certifying / 2:
                return

    def _certify(self, candidate: Candidate, budget: Budget) -> None:
        problem, began = self._problem, working_time()
        booking = Booking(self._space.cases_of(candidate.layout), 0)
        arrays = tabulate(Schedule(problem.scenario, booking.cases))
        certificate = Certificate(*arrays, budget.workers)
        error = candidate.estimate.sum() - certificate.bound.lower
        if error > _NEGLIGIBLE_ERROR * len(problem.cases):
            certificate.refine(budget.share(1, self._refining))
        self._certifying = working_time() - began
        self._record.learn(candidate, certificate.bound)
        if booking.makespan < self._makespan and problem.is_met_by(certificate.bound):
            self._certified, self._makespan = (booking, certificate), booking.makespan
            unit = problem.scenario.time_unit
            logging.getLogger("overbook").info(f"Best so far: {booking.makespan:,} {unit}")
