"""Narrows each case's bracket in stages, the cheapest first."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from scenarios.bound import Bound
from scenarios.cores import worker_count
from scenarios.errors import InputError
from scenarios.schedule import Schedule
from solvers.budget import Budget
from solvers.feasibility.elimination import eliminate
from solvers.feasibility.enumeration import EXACT, Workspace, bracket_cases, new_workspace
from solvers.feasibility.threats import SlotTable, tabulate, threatened_regions
from solvers.model.arrays import Ints
from solvers.model.regions import Regions
from solvers.work import charge, side_by_side

# Work is counted in steps of a few nanoseconds, not timed, so equal input gives equal brackets.
# The allowances were picked by hand; the benchmark `bound` shows what more or less effort does.
_ALL_STEPS = 1_000_000_000
_MOST_STEPS_A_CASE = 100_000_000
_QUICK_STEPS_A_CASE = 200_000
_LEAST_STEPS_A_CASE = 20_000
_STEPS_A_TASK = 10_000_000


def certify(schedule: Schedule, *, effort: float = 1.0, workers: int | None = None) -> Bound:
    """The paper's E_fc, by case. `effort` scales the work spent on narrowing a bracket."""
    if not 0 < effort <= 1e6:
        raise InputError(f"`effort` is {effort:g}. Use a number above 0 and up to a million.")
    certificate = Certificate(*tabulate(schedule), worker_count(workers), effort)
    certificate.refine()
    return certificate.bound


class Certificate:
    """Brackets for all cases. They start from a quick pass, and `refine` only narrows them."""

    def __init__(
        self, regions: Regions, roots: Ints, slots: SlotTable, workers: int, effort: float = 1.0
    ) -> None:
        self._regions, self._roots, self._slots = regions, roots, slots
        self._workers, self._effort = workers, effort
        self._brackets = np.tile([0.0, 1.0], (len(roots) - 1, 1))
        charge(2e-3 + 2.5e-5 * len(regions.parent))  # with making the tables
        self._enumerate(min(self._allowance(), _QUICK_STEPS_A_CASE), None)

    @property
    def bound(self) -> Bound:
        lower, upper = self._brackets.clip(0, 1).T
        closed = upper - lower <= EXACT
        upper[closed] = lower[closed]
        return Bound(tuple(lower.tolist()), tuple(upper.tolist()))

    def refine(self, budget: Budget | None = None) -> None:
        """Spend the full effort, or as much of it as `budget` has time for."""
        self._each_open_case(self._eliminate, self._allowance(), 1, budget)
        if (allowance := self._allowance()) > _QUICK_STEPS_A_CASE:
            self._enumerate(allowance, budget)

    def _open_cases(self) -> Ints:
        return np.flatnonzero(self._brackets[:, 1] - self._brackets[:, 0] > EXACT)

    def _allowance(self) -> int:
        each = min(_ALL_STEPS / max(1, len(self._open_cases())), _MOST_STEPS_A_CASE)
        return max(_LEAST_STEPS_A_CASE, int(each * self._effort))

    def _enumerate(self, allowance: int, budget: Budget | None) -> None:
        def narrow(cases: Ints, allowance: int, space: Workspace) -> None:
            arrays = self._regions, self._roots, self._slots
            steps = bracket_cases(*arrays, cases, allowance, space, self._brackets)
            charge(2e-5 * len(cases) + 4.5e-9 * steps)

        self._each_open_case(narrow, allowance, self._workers, budget)

    def _eliminate(self, cases: Ints, allowance: int, space: Workspace) -> None:
        for case in cases.tolist():
            count = threatened_regions(
                self._regions, self._slots, case, space.pairs, space.marks, allowance // 10
            )
            charge(2e-5 + 1e-7 * max(count, 0))
            if not 0 <= count <= allowance // 1000:
                continue
            threats = space.pairs[:count].tolist()
            exact = eliminate(self._regions, int(self._roots[case]), threats, allowance)
            charge(1e-4 + 3e-4 * count)
            if exact is not None:
                self._brackets[case] = max(exact, self._brackets[case, 0])

    def _each_open_case(
        self,
        narrow: Callable[[Ints, int, Workspace], None],
        allowance: int,
        workers: int,
        budget: Budget | None,
    ) -> None:
        cases = self._open_cases()
        size = max(1, min(_STEPS_A_TASK // allowance, len(cases) // (4 * workers)))
        all_tasks = [cases[first : first + size] for first in range(0, len(cases), size)]
        shares = [all_tasks[number::workers] for number in range(workers)]  # the same every time

        def work(tasks: list[Ints]) -> None:
            space = new_workspace(self._regions)
            for task in tasks:
                if budget is not None and budget.spent:
                    return
                narrow(task, allowance, space)

        with ThreadPoolExecutor(workers) as pool:
            try:
                side_by_side(pool, work, shares)
            finally:
                for tasks in shares:
                    tasks.clear()  # after Ctrl-C, the threads must find nothing more to do
