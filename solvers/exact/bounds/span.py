"""The span bound: cases need room for feasible plans even if none ever waits for a resource."""

from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass

import numpy as np

from scenarios.plan import Plan
from scenarios.schedule import TARGET_TOLERANCE
from solvers.budget import Budget
from solvers.exact.bounds.fastest import FrontierBuilder
from solvers.exact.bounds.frontier import Frontier
from solvers.exact.timeline import NEVER, OpenTime, Times
from solvers.problem import Problem

_GROWTH = 3
_FLOAT_ERROR = 1e-13  # of one case's feasibility


@dataclass(frozen=True)
class Span:
    """No schedule ends before `makespan`, by which the roomiest case has `room` of open time."""

    makespan: int
    room: int
    frontier: Frontier

    def best_plan(self) -> Plan | None:
        """The most feasible plan that seems to fit that room."""
        point = int(self.frontier.last_within(np.array(self.room)))
        return self.frontier.plan(point) if point >= 0 else None


class _Requests:
    """The cases, with equal requests counted once."""

    def __init__(self, problem: Problem) -> None:
        kinds = Counter(
            (case.release, NEVER if case.deadline is None else case.deadline, floor)
            for case, floor in zip(problem.cases, problem.floors, strict=True)
        )
        self._releases, self._deadlines, self._floors = map(np.array, zip(*kinds, strict=True))
        self._counts = np.array(list(kinds.values()))
        self._target = problem.target
        self._open = OpenTime.of_anyone(problem.scenario)

    def room(self, makespan: int) -> Times:
        return self._open.between(self._releases, np.minimum(self._deadlines, makespan))

    def least_makespan(self, frontier: Frontier) -> int:
        def suffices(makespan: int) -> bool:
            points = frontier.last_within(self.room(makespan))
            feasibility = frontier.feasibility[points] + _FLOAT_ERROR
            return bool(
                points.min() >= 0
                and np.all(feasibility >= self._floors - TARGET_TOLERANCE)
                and feasibility @ self._counts >= self._target - TARGET_TOLERANCE
            )

        bits = bisect_left(range(NEVER.bit_length() - 1), True, key=lambda bits: suffices(2**bits))
        return bisect_left(range(2**bits), True, key=suffices)


def span_bound(problem: Problem, budget: Budget, effort: int = 1) -> Span:
    """The least makespan in which plans on their fastest resources reach the target and floors."""
    requests = _Requests(problem)
    builder = FrontierBuilder(problem, budget, effort)
    limit = _GROWTH * sum(problem.scenario.fastest.values())
    best: Span | None = None
    while True:
        # The frontier is exact up to `limit` only, so that grows until it covers the answer.
        frontier = builder.up_to(min(limit, NEVER))
        makespan = requests.least_makespan(frontier)
        room = int(requests.room(makespan).max())
        if best is None or makespan >= best.makespan:
            best = Span(makespan, room, frontier)
        settled = makespan == NEVER or min(room, frontier.length[-1]) <= limit
        if settled or builder.exhausted:
            return best
        limit = max(_GROWTH * limit, room)
