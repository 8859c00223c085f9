"""The search that scales: walkers on all cores, and rounds that end in a certificate."""

import logging
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from scenarios.compiled import working_time
from scenarios.schedule import Case, Schedule
from solvers.bound import Certificate
from solvers.bound.threats import tabulate
from solvers.budget import Budget
from solvers.integrated.record import Record
from solvers.integrated.space import TUNE, Space
from solvers.integrated.walker import Walker
from solvers.problem import Problem
from solvers.solution import Answer, Booking

_CERTIFYING_SHARE = 0.04  # of the time limit, for one certificate


class Search:
    """Looks for schedules that end by `horizon`. `start` has plans that reach the target."""

    def __init__(
        self, problem: Problem, start: Sequence[Case], is_valid: bool, horizon: int, budget: Budget
    ) -> None:
        self._problem = problem
        self._space = space = Space(problem, [case.plan for case in start], horizon)
        self._record = Record(problem, space.horizon + 1, 0)
        layout = space.layout_of(start) if is_valid and space.is_exact and TUNE["load"] else None
        self._walkers = [
            Walker(space, self._record, [budget.seed, number], layout if number % 2 else None)
            for number in range(budget.workers)
        ]
        self._patience = _CERTIFYING_SHARE * budget.seconds_left
        # Until one is measured, a guess at the time that a certificate takes.
        self._certifying = min(self._patience, 0.01 * len(start)) + 0.003 * len(start)

    def improve(self, best: Answer | None, lower_bound: int, budget: Budget) -> Answer | None:
        """The better of `best` and what can be found and certified within `budget`."""
        record, cell = self._record, self._space.grid.cell
        record.lower_bound = -(-lower_bound // cell)
        if best is not None and self._space.is_exact:
            record.certified_makespan = min(record.certified_makespan, -(-best.booking.makespan // cell))
        began = working_time()
        while record.certified_makespan > record.lower_bound:
            whole = budget.less(1.3 * self._certifying)
            if whole.seconds_left < 0.01:
                break
            length = max(0.05, 4 * self._certifying, (working_time() - began))
            # A short last round can mend a certificate that fails.
            is_long = whole.seconds_left > length + 3 * self._certifying
            stage = whole.share(1, length) if is_long else self._before_last(whole)
            self._walk(stage, whole.less(self._certifying))
            best = self._certify(best, budget)
        return best

    def _before_last(self, whole: Budget) -> Budget:
        if whole.seconds_left > 5 * self._certifying:
            return whole.less(2 * self._certifying)
        return whole

    def _walk(self, stage: Budget, whole: Budget) -> None:
        with ThreadPoolExecutor(len(self._walkers)) as pool:
            for walking in [pool.submit(walker.walk, stage, whole) for walker in self._walkers]:
                walking.result()

    def _certify(self, best: Answer | None, budget: Budget) -> Answer | None:
        """Try the record's candidates, shortest first, until one is certified."""
        problem, record = self._problem, self._record
        # After Ctrl-C there is still time to save what was found.
        grace = replace(Budget.of(2.0), workers=budget.workers) if budget.interrupt.is_set() else budget
        while (candidate := record.best) and candidate.makespan < record.certified_makespan:
            began = working_time()
            cases = self._space.cases_of(candidate.layout)
            certificate = Certificate(*tabulate(Schedule(problem.scenario, cases)), budget.workers)
            certificate.refine(grace.share(1, self._patience))
            self._certifying = working_time() - began
            record.learn(candidate, certificate.bound)
            booking = Booking(cases, 0)
            logging.getLogger("tune").debug(f"{budget.seconds_left:.1f} left: {booking.makespan} est {candidate.estimate.sum():.3f} cert {certificate.bound.lower:.3f} {certificate.bound.upper:.3f} in {self._certifying:.2f} moves {[w.total for w in self._walkers]} {[(w._horizon, round(w._bench.ledger.stake[:,0].sum(),2), round(w._progress,2)) for w in self._walkers]}")
            if problem.is_met_by(certificate.bound):
                if best is None or booking.makespan < best.booking.makespan:
                    logging.getLogger("overbook").info(f"integrated: makespan {booking.makespan}")
                    best = Answer(booking, certificate.bound, optimal=False)
            elif grace.seconds_left < self._certifying or (
                budget.seconds_left > 3 * self._certifying
            ):
                break
        return best
