"""From the open cases to a schedule for what is left."""

from collections.abc import Collection, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import starmap
from math import inf

import numpy as np

from scenarios.progress.day import OpenCase
from scenarios.progress.rest import Rest
from solvers.budget import Budget
from solvers.methods.punctual.shortfall import no_room
from solvers.model.model import Model
from solvers.planning.measures import fastest_path
from solvers.replanning.board import Board
from solvers.replanning.judging import BoundJudge, Judge, Verdict, WaitJudge
from solvers.replanning.placing import Room
from solvers.replanning.plans import cut_back, fit, grown, without_missed
from solvers.replanning.search import Search, Trial

_FIXED_ROOMS = tuple(map(Room, (0.0, 0.002, 0.02, 0.1, 0.3, inf)))
# Crowding and stretch. Chosen from 13 pairs on `day-clinic` with a doctor lost.
_WAIT_ROOMS = tuple(
    starmap(
        Room,
        ((0.01, 2.0), (0.03, 1.5), (0.05, 1.2), (0.3, 1.25), (0.15, 1.0), (0.4, 1.0), (inf, 0.5)),
    )
)
# A case that is too long for its time loses the steps that are rarer than these, in turn.
_CUTS = (0.002, 0.02, 0.1, 0.25, 0.5, 1.0)
_GROWTHS = 4
# A rarer step that has missed its time is let go, lest it push the case's other bookings.
_WORTH_A_MOVE = 0.05
_POLISHING_SHARE = 0.4  # of the time limit, after which only a shortfall keeps the search going


@dataclass(frozen=True)
class Mending:
    """The `model` has the cases' requests, and a tolerance if the target counts on-time cases.

    A case that needs a new plan gets one of the `usual_fit`. The schedule had `promised` this
    makespan or finish. Unless it `overbooks`, only a time limit makes slots overlap.
    """

    model: Model
    lost: Collection[str]
    horizon: int  # until when those are away
    usual_fit: float
    promised: int
    overbooks: bool
    budget: Budget

    def best(self, cases: Sequence[OpenCase], unplanned: Collection[str]) -> Trial:
        """It may fall short of the goal. A deadline that cannot be kept is taken off its case.

        Raises `UnreachableError` for a case that cannot keep to the longest stay.
        """
        rooms = _FIXED_ROOMS if self.model.tolerance is None else _WAIT_ROOMS
        search = Search(len(rooms) if self.overbooks else 1, self.promised, self.budget)
        cases = [self._planned(case, case.request.id in unplanned) for case in cases]
        with ThreadPoolExecutor(self.budget.workers) as pool:
            best = tried = self._first(cases, rooms, search, pool)
            for growth in range(_GROWTHS):
                if not best.verdict.shortfall or self.budget.spent:
                    break
                larger = self._larger(tried.judge.board.cases, tried.verdict)
                if larger is not None:
                    tried = self._first(larger, rooms, search, pool)
                if growth or larger is None:
                    fits = [fit(case.rest) for case in tried.judge.board.cases]
                    tried = search.reaching(tried, fits)
                best = min(best, tried, key=lambda trial: trial.rank)
                if larger is None:
                    break
            if not best.verdict.shortfall:
                brief = self.budget.less((1 - _POLISHING_SHARE) * self.budget.limit)
                best = replace(search, budget=brief).polished(best)
            return replace(best, verdict=best.judge.thorough(best.timetable))

    def barred(self, case: OpenCase) -> set[str]:
        """The activities that nobody is left for."""
        process, lost = self.model.scenario.process_of(case.request), set(self.lost)
        able = {name: set(own) for name, own in process.durations.items()}
        able |= {name: set(process.able_for_all(g)) for g in process.same_resource for name in g}
        return {name for name, own in able.items() if own <= lost}

    def _planned(self, case: OpenCase, is_unplanned: bool) -> OpenCase:
        rest, barred, floor = case.rest, self.barred(case), case.request.min_feasibility or 0.0
        if any(leaf.activity in barred for leaf in rest.leaves()):
            rest = cut_back(rest, 0.0, barred)
        now, process = case.request.release, self.model.scenario.process_of(case.request)
        due = case.request.deadline
        if due is not None and due < now + fastest_path(process.tree, process.fastest):
            case = replace(case, request=replace(case.request, deadline=None))
        if fit(rest) and any(leaf.slot and leaf.slot.start < now for leaf in rest.leaves()):
            rest = without_missed(rest, _WORTH_A_MOVE, now)
        if is_unplanned or not rest.is_booked or (case.work and not fit(rest)):
            rest = grown(rest, max(self.usual_fit, floor), barred)
        elif fit(rest) < floor - 1e-9:
            rest = grown(rest, floor, barred)
        return _with_rest(case, rest)

    def _larger(self, cases: Sequence[OpenCase], verdict: Verdict) -> list[OpenCase] | None:
        """More is planned for the cases under their floors, and for those that lack most."""
        larger, missing = list(cases), 2 * verdict.under_target
        fits = np.array([fit(case.rest) for case in cases])
        for position in fits.argsort(kind="stable").tolist():
            case, own = cases[position], fits[position]
            if own < 0.999 and (missing > 0 or verdict.under_floors[position]):
                rest = grown(case.rest, max(1 - (1 - own) / 3, self.usual_fit), self.barred(case))
                if (gain := fit(rest) - own) > 0:
                    larger[position], missing = _with_rest(case, rest), missing - gain
        return larger if any(a is not b for a, b in zip(larger, cases, strict=True)) else None

    def _first(
        self, whole: Sequence[OpenCase], rooms: Sequence[Room], search: Search, pool: Executor
    ) -> Trial:
        cases, cuts = list(whole), [0] * len(whole)
        while True:
            board = Board(self.model, cases, self.lost, self.horizon, rooms)
            timetable, overdue = board.mended(0)
            if not overdue:
                kind: type[Judge] = BoundJudge if self.model.tolerance is None else WaitJudge
                return search.first(kind(board, self.budget, pool), timetable)
            for position in overdue:
                case = cases[position]
                if cuts[position] < len(_CUTS):
                    rest = cut_back(case.rest, _CUTS[cuts[position]], self.barred(case))
                    cases[position], cuts[position] = _with_rest(case, rest), cuts[position] + 1
                elif case.request.deadline is None:
                    raise no_room(board.model, position)
                else:
                    undue = replace(whole[position].request, deadline=None)
                    cases[position], cuts[position] = replace(whole[position], request=undue), 0


def _with_rest(case: OpenCase, rest: Rest) -> OpenCase:
    request = case.request if rest.node == case.rest.node else replace(case.request, tree=rest.node)
    return replace(case, request=request, rest=rest)
