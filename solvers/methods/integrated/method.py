"""The integrated method: a decomposed start, the search and, where it fits, the exact model."""

from dataclasses import replace
from math import ceil

from scenarios.errors import NoScheduleFoundError, UnreachableError
from scenarios.schedule import Case, Schedule
from solvers.budget import Budget
from solvers.chance.aim import surplus
from solvers.feasibility import Certificate, certify
from solvers.feasibility.threats import tabulate
from solvers.lower_bounds.any_plans import makespan_lower_bound
from solvers.methods.decomposed import solve_decomposed
from solvers.methods.exact import is_small, solve_exactly
from solvers.methods.integrated.fullest import fullest
from solvers.methods.integrated.search import Search
from solvers.methods.integrated.space import SearchSpace
from solvers.model.arrays import NEVER
from solvers.model.model import Model
from solvers.parameters import SolveParameters
from solvers.solution import Answer, Booking, seconds_to_finish
from solvers.stays.shortening import SHARE_FOR_MAKESPAN, with_short_stays

# Sizes of the decomposed start, picked by hand, beyond which search or exact model is not tried.
_MOST_SEARCHED_SLOTS = 400_000
_SLOTS_A_SECOND = 8000
_MOST_PROVEN_SLOTS = 200


def solve(model: Model, _: SolveParameters, budget: Budget, start: Answer | None) -> Answer:
    """The least makespan found. It is never worse than `start`, a decomposed answer."""
    if model.horizon is not None:
        return fullest(model, budget, start)
    stages = _Stages(model, budget.share(SHARE_FOR_MAKESPAN), start)
    found = stages.run()
    answer = with_short_stays(model, found, budget.less(stages.certifying_seconds))
    is_exact = answer is found and found.bound.lower == found.bound.upper
    if is_exact or not stages.may_overlap:
        return answer
    certificate = Certificate(
        *tabulate(Schedule(model.scenario, answer.booking.cases)), budget.workers
    )
    certificate.refine(budget)
    # No overlap was added, so the earlier lower figures still hold.
    return replace(answer, bound=certificate.bound.at_least(found.bound))


class _Stages:
    def __init__(self, model: Model, budget: Budget, start: Answer | None) -> None:
        self._model, self._budget = model, budget
        self._best = start
        # Bounds and proofs take the expected number that a chance constraint implies.
        self._relaxed = (
            replace(model, target=model.least_mean, probability=None)
            if model.probability
            else model
        )
        self._lower_bound = 0
        self._obstacle = ""
        self._warnings: tuple[str, ...] = ()
        self.may_overlap = False
        self.certifying_seconds = 0.0

    @property
    def _makespan(self) -> int:
        return NEVER if self._best is None else self._best.booking.makespan

    @property
    def _is_open(self) -> bool:
        return self._lower_bound < self._makespan and not self._budget.spent

    def run(self) -> Answer:
        if self._best is None:
            self._decompose(replace(self._model, plan="uniform"), 0.4, 0.12)
        if self._best is None and self._model.plan != "uniform":
            self._decompose(self._model, 0.4, 0.2)
        cases = self._best.booking.cases if self._best else self._without_time_limits()
        slots = sum(len(case.slots) for case in cases)
        # The search's plans are larger and all differ, so its answer takes longer to check.
        self._budget = self._budget.less(seconds_to_finish(slots + 8 * min(slots, 25_000)))
        self._lower_bound = makespan_lower_bound(self._relaxed, self._budget.share(0.1))
        if len(cases) == 1:
            self._prove(0.4)
        unsearched = self._best
        if self._is_open and self._can_search(slots):
            self._search(cases, may_be_small=len(cases) > 1 and slots <= _MOST_PROVEN_SLOTS)
        if self._is_open and self._best is unsearched:
            self._decompose(self._model, 1, 1)
        return self._answer()

    def _can_search(self, slots: int) -> bool:
        if slots > _MOST_SEARCHED_SLOTS:
            remedy = f"It takes at most {_MOST_SEARCHED_SLOTS:,}, so book fewer cases at once."
        elif slots > _SLOTS_A_SECOND * self._budget.seconds_left:
            remedy = f"Give it a `time_limit` of {ceil(2 * slots / _SLOTS_A_SECOND) + 1} or more."
        else:
            return slots > 0
        self._warnings = (f"The search for overlaps was left out for {slots:,} slots. {remedy}",)
        return False

    def _search(self, cases: tuple[Case, ...], may_be_small: bool) -> None:
        start, space = self._best, self._space(cases)
        search = Search(space, start, self._budget)
        self.may_overlap = True

        def improve(stage: Budget) -> None:
            if self._is_open:
                self._best = search.improve(self._best, self._lower_bound, stage)

        if may_be_small:
            improve(self._budget.share(0.1, at_most=1))
            if is_small(self._relaxed, self._makespan if self._best else None):
                self._prove(0.5 if self._model is self._relaxed else 0.2)
        improve(self._budget.share(0.4))
        if start is not None and self._best is start:
            return  # overlaps gain nothing, so the time is better spent on booking without them
        if self._is_open and self._best is not None and not space.is_exact:
            finer = self._space(self._best.booking.cases)
            if 2 * finer.grid.cell <= space.grid.cell:
                search = Search(finer, self._best, self._budget)
        improve(self._budget)
        self.certifying_seconds = search.closing_seconds()

    def _space(self, cases: tuple[Case, ...]) -> SearchSpace:
        """Room for `cases`, and for meeting the time limits too if they do not."""
        horizon = max(case.end for case in cases)
        if self._best is None:
            horizon += max(case.deadline or 0 for case in self._model.cases)
            horizon *= 1 if self._model.max_stay is None else 2
        return SearchSpace(self._model, [case.plan for case in cases], horizon)

    def _decompose(self, model: Model, share: float, booking_share: float) -> None:
        try:
            found = solve_decomposed(model, self._budget.share(share), booking_share)
        except (UnreachableError, NoScheduleFoundError) as error:
            self._obstacle = str(error)
            return
        if found.booking.makespan < self._makespan:
            self._best = found

    def _without_time_limits(self) -> tuple[Case, ...]:
        cases = tuple(replace(case, deadline=None) for case in self._model.cases)
        relaxed = replace(self._model, cases=cases, max_stay=None)
        unrecorded = replace(self._budget.share(0.2), history=[])
        return solve_decomposed(relaxed, unrecorded, 0.1).booking.cases

    def _prove(self, share: float) -> None:
        if not self._is_open:
            return
        incumbent = self._best.booking if self._best else None
        result = solve_exactly(self._relaxed, incumbent, self._budget.share(share))
        self._lower_bound = max(self._lower_bound, result.makespan_bound)
        if result.booking and result.booking.makespan < self._makespan:
            schedule = Schedule(self._model.scenario, result.booking.cases)
            bound = certify(schedule)
            if self._model is self._relaxed or surplus(self._model, schedule.cases, bound) >= 0:
                self.may_overlap = True
                self._best = Answer(result.booking, bound, optimal=False)
                self._budget.record(schedule.makespan)

    def _answer(self) -> Answer:
        if self._best is not None:
            booking = Booking(self._best.booking.cases, min(self._lower_bound, self._makespan))
            return Answer(booking, self._best.bound, booking.optimal, warnings=self._warnings)
        given = {
            "the deadlines": self._model.deadlines.min(),
            "`max_stay`": self._model.longest_stay,
        }
        limits = ", ".join(name for name, time in given.items() if time < NEVER)
        if self._lower_bound >= NEVER:
            raise UnreachableError(
                f"It is proven that no schedule meets {limits} and the feasibility asked "
                f"for, even with overlaps. Without overlaps: {self._obstacle}"
            )
        raise NoScheduleFoundError(
            f"No schedule that meets {limits} and the feasibility asked for was found, "
            f"though one with overlaps may exist. Without overlaps: {self._obstacle}"
        )
