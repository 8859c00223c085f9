"""The integrated method: a decomposed start, then the search and, where it fits, the exact model."""

from dataclasses import replace

from scenarios.errors import NoScheduleFoundError, UnreachableError
from scenarios.schedule import Case, Schedule
from solvers.bound import certify
from solvers.budget import Budget
from solvers.decomposed import solve_decomposed
from solvers.exact import NEVER, is_small, makespan_lower_bound, solve_exactly
from solvers.integrated.search import Search
from solvers.planning.reach import check_reachable
from solvers.problem import Problem
from solvers.solution import Answer, Booking, seconds_to_finish

_MOST_SEARCHED_SLOTS = 400_000


def solve_integrated(problem: Problem, budget: Budget, start: Answer | None) -> Answer:
    """The least makespan found. It is never worse than `start`, a decomposed answer."""
    check_reachable(problem)
    return _Attempt(problem, budget, start).run()


class _Attempt:
    def __init__(self, problem: Problem, budget: Budget, start: Answer | None) -> None:
        self._problem, self._budget = problem, budget
        self._best = start
        self._lower_bound = 0
        self._obstacle = ""

    @property
    def _makespan(self) -> int:
        return NEVER if self._best is None else self._best.booking.makespan

    @property
    def _is_open(self) -> bool:
        return self._lower_bound < self._makespan and not self._budget.spent

    def run(self) -> Answer:
        if self._best is None:
            self._decompose(replace(self._problem, plan="uniform"), 0.04)
        if self._best is None and self._problem.plan != "uniform":
            self._decompose(self._problem, 0.1)
        template_cases = self._best.booking.cases if self._best else self._without_deadlines()
        slots = sum(len(case.slots) for case in template_cases)
        self._budget = self._budget.less(seconds_to_finish(8 * min(slots, 25_000) + slots))
        self._lower_bound = makespan_lower_bound(self._problem, self._budget.share(0.1))
        if len(self._problem.cases) == 1:
            self._prove(0.4)
        if self._is_open and 0 < slots <= _MOST_SEARCHED_SLOTS:
            self._search(template_cases)
        if self._is_open:
            self._decompose(self._problem, 1)
        return self._answer()

    def _search(self, cases: tuple[Case, ...]) -> None:
        problem, start = self._problem, self._best
        deadlines = [case.deadline or 0 for case in problem.cases]
        horizon = self._makespan if start else max(deadlines) + max(case.end for case in cases)
        search = Search(problem, cases, start is not None, horizon, self._budget)

        def improve(budget: Budget) -> None:
            if self._is_open:
                self._best = search.improve(self._best, self._lower_bound, budget)

        if len(problem.cases) > 1 and sum(len(case.slots) for case in cases) <= 200:
            improve(self._budget.share(0.1, at_most=1))
            if is_small(problem, None if self._best is None else self._makespan):
                self._prove(0.5)
        if self._best is start:
            improve(self._budget.share(0.4))
        # Where overlaps gain nothing, the time is better spent on booking without them.
        if self._best is not start or start is None:
            improve(self._budget)

    def _decompose(self, problem: Problem, share: float) -> None:
        try:
            found = solve_decomposed(problem, self._budget.share(share))
        except (UnreachableError, NoScheduleFoundError) as error:
            self._obstacle = str(error)
            return
        if found.booking.makespan < self._makespan:
            self._best = found

    def _without_deadlines(self) -> tuple[Case, ...]:
        cases = tuple(replace(case, deadline=None) for case in self._problem.cases)
        relaxed = replace(self._problem, cases=cases)
        return solve_decomposed(relaxed, self._budget.share(0.03)).booking.cases

    def _prove(self, share: float) -> None:
        if not self._is_open:
            return
        incumbent = self._best.booking if self._best else None
        result = solve_exactly(self._problem, incumbent, self._budget.share(share))
        self._lower_bound = max(self._lower_bound, result.makespan_bound)
        if result.booking and result.booking.makespan < self._makespan:
            schedule = Schedule(self._problem.scenario, result.booking.cases)
            self._best = Answer(result.booking, certify(schedule), optimal=False)

    def _answer(self) -> Answer:
        if self._best is not None:
            booking = Booking(self._best.booking.cases, min(self._lower_bound, self._makespan))
            return Answer(booking, self._best.bound, booking.optimal)
        if self._lower_bound >= NEVER:
            raise UnreachableError(
                "It is proven that no schedule meets both the deadlines and the feasibility asked "
                f"for, even with overlaps. Without overlaps: {self._obstacle}"
            )
        raise NoScheduleFoundError(
            "No schedule that meets both the deadlines and the feasibility asked for was found in "
            "the time limit, though one with overlaps may exist. Try a longer --time-limit. "
            f"Without overlaps: {self._obstacle}"
        )
