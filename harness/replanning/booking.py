"""Booking what is left of a day, and making a checked and certified solution of it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import floor
from typing import Any

from harness.certifying import certified
from harness.replanning.asked import end_of_time
from scenarios.errors import NoScheduleFoundError, OverbookError, UnreachableError
from scenarios.progress.day import Day, OpenCase
from scenarios.schedule import TARGET_TOLERANCE, Case, Schedule
from solvers.budget import Budget
from solvers.feasibility import certify
from solvers.methods import Method
from solvers.methods.punctual.method import least_makespan
from solvers.model.model import Model
from solvers.parameters import SolveParameters
from solvers.problem import Problem
from solvers.replanning.judging import BOUND_EFFORT, BoundJudge, WaitJudge
from solvers.replanning.mending import Mending
from solvers.replanning.plans import fit
from solvers.replanning.search import Trial
from solvers.solution import Answer, Booking, OnTime, Solution
from solvers.solve import solve

_UNDER_A_SIMULATED_SHARE = 0.05  # leaves room for the margins of certifying


@dataclass(frozen=True)
class _Mended(Method):
    """Hands an answer that is already found to `solve`, which checks it and sums it up."""

    answer: Answer | None = None

    @property
    def solver(self) -> Callable[..., Any]:
        return lambda *_: self.answer


@dataclass(frozen=True)
class Rebooking:
    """Floors that cannot be kept are lowered, but not below the `firm_floor`."""

    earlier: Schedule
    day: Day
    target: float
    usual_fit: float
    firm_floor: float
    parameters: SolveParameters

    @property
    def lost(self) -> list[str]:
        """Those who will not be back."""
        windows, last = self.day.scenario.unavailable, end_of_time(self.earlier)
        now = min(case.request.release for case in self.day.open)
        return [
            who for who, own in windows.items() if own and own[-1][0] <= now and own[-1][1] >= last
        ]

    @property
    def _spare(self) -> float:
        return 0.0 if self.earlier.tolerance is None else _UNDER_A_SIMULATED_SHARE

    def solution(self, budget: Budget) -> tuple[Solution, Sequence[OpenCase]]:
        """With the cases as they were planned, whose leaves have the slots that they had before."""
        earlier, cases = self.earlier, self.day.open
        requests = tuple(case.request for case in cases)
        spans: dict[str, Any] = {"max_stay": earlier.max_stay, "tolerance": earlier.tolerance}
        model = Model(self.day.scenario, requests, self.target, **spans)
        overbooks = earlier.tolerance is not None or _has_overlaps(earlier)
        mending = Mending(
            model,
            self.lost,
            end_of_time(earlier),
            self.usual_fit,
            earlier.promised_finish,
            overbooks,
            budget,
        )
        new = {case.id for case in requests} - {case.id for case in earlier.cases}
        try:
            best = mending.best(cases, new)
        except UnreachableError:
            if earlier.max_stay is None:
                raise
            return replace(self, earlier=replace(earlier, max_stay=None)).solution(budget)
        booked = tuple(self._with_floors_in_reach(best))
        lowest = min(case.min_feasibility or 0.0 for case in booked)
        if best.verdict.under_target > TARGET_TOLERANCE or lowest < self.firm_floor:
            raise self._out_of_reach(best, mending)
        problem = Problem(
            model.scenario, tuple(case.request for case in booked), self.target, **spans
        )
        answer = self._answer(best, booked, budget)
        method = _Mended("replan", "", "per-iteration", False, overbooks, answer=answer)
        found = solve(problem, method, self.parameters)
        schedule = replace(found.schedule, clock=earlier.clock, overtime=earlier.overtime)
        found = replace(found, schedule=schedule)
        return certified(found) if answer.on_time else found, best.judge.board.cases

    def _with_floors_in_reach(self, best: Trial) -> Iterator[Case]:
        cases, verdict = best.judge.board.booked(best.timetable), best.verdict
        for case, chance, short in zip(cases, verdict.chances, verdict.under_floors, strict=True):
            lower = max(0, floor(100 * (chance - self._spare))) / 100 or None
            yield replace(case, min_feasibility=lower) if short > TARGET_TOLERANCE else case

    def _answer(self, best: Trial, booked: tuple[Case, ...], budget: Budget) -> Answer:
        judge, scenario = best.judge, self.day.scenario
        model = replace(judge.board.model, cases=tuple(case.request for case in booked))
        booking = Booking(booked, least_makespan(model))
        if isinstance(judge, BoundJudge):
            return Answer(booking, judge.bound(best.timetable), optimal=False)
        assert isinstance(judge, WaitJudge)
        finish, shares = judge.promise(model.floors, self.earlier.promised_finish)
        on_time = OnTime(judge.board.setting.tolerance, finish, shares, judge.runs)
        bound = certify(
            Schedule(scenario, booked), effort=BOUND_EFFORT / 20, workers=budget.workers
        )
        return Answer(booking, bound, optimal=False, on_time=on_time)

    def _out_of_reach(self, best: Trial, mending: Mending) -> OverbookError:
        chances, cases = best.verdict.chances, best.judge.board.cases
        barred = sorted({name for case in cases for name in mending.barred(case)})
        fits = sum(fit(case.rest) for case in cases)
        reason = (
            f"Nobody is left for {', '.join(map(repr, barred))}."
            if barred
            else f"On average, {len(cases) - fits:.2g} need more than can be booked in their time, "
            f"and {max(0.0, fits - chances.sum()):.2g} lose out to others or to a deadline."
        )
        can = f"`target={min(self.target, floor(10 * (1 - self._spare) * chances.sum()) / 10):g}`"
        if self.firm_floor:
            least = max(0, floor(100 * (chances.min() - self._spare))) / 100
            can += f" and `min_case_feasibility={least:g}`"
        message = (
            f"The best schedule found gets {chances.sum():.3g} of the {len(cases)} cases that are "
            f"left through, for a target of {self.target:.4g}. {reason} {can} can be reached."
        )
        if mending.budget.spent and not barred:
            return NoScheduleFoundError(f"{message} A longer `time_limit` may help.")
        return UnreachableError(message)


def _has_overlaps(schedule: Schedule) -> bool:
    """Between two cases."""
    slots = sorted(
        (slot.resource, slot.start, slot.end, case.id)
        for case in schedule.cases
        for slot in case.slots
        if slot.resource is not None
    )
    last: dict[str, tuple[int, str]] = {}
    for resource, start, end, case in slots:
        until, holder = last.get(resource, (0, case))
        if start < until and holder != case:
            return True
        last[resource] = max((until, holder), (end, case))
    return False
