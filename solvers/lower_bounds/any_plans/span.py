"""The span bound: cases need room for feasible plans even if none ever waits for a resource."""

from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass
from math import inf

import numpy as np

from scenarios.plan import Plan
from scenarios.process import Process
from scenarios.schedule import TARGET_TOLERANCE
from solvers.budget import Budget
from solvers.lower_bounds.any_plans.fastest import FrontierBuilder
from solvers.lower_bounds.any_plans.frontier import LengthFrontier
from solvers.model.arrays import NEVER, Floats, Ints
from solvers.model.model import Model
from solvers.model.staffing import OpenTime

_GROWTH = 3  # any factor gives the same bound; this one keeps the passes to two or three
_FLOAT_ERROR = 1e-13  # of one case's feasibility


@dataclass(frozen=True)
class Span:
    """No schedule ends before `makespan`, by which the roomiest case has `room` of open time."""

    makespan: int
    room: int
    frontiers: list[LengthFrontier]  # by process

    def best_plan(self) -> Plan | None:
        """For a lone case, the most feasible plan that seems to fit that room."""
        (frontier,) = self.frontiers
        point = int(frontier.last_within(np.array(self.room)))
        return frontier.plan(point) if point >= 0 else None


class _Requests:
    """The cases of one process, with equal requests counted once."""

    def __init__(self, model: Model, process: Process) -> None:
        cases = model.processes[process]
        asked = model.releases[cases], model.deadlines[cases], np.array(model.floors)[cases]
        rows = list(zip(*(column.tolist() for column in asked), strict=True))
        kinds = Counter(rows)
        self._kind_of = np.array(list(map({k: n for n, k in enumerate(kinds)}.__getitem__, rows)))
        self._releases, self._deadlines, self._floors = map(np.array, zip(*kinds, strict=True))
        self._counts = np.array(list(kinds.values()))
        activities = model.activity_numbers[process].values()
        useful = {resource for activity in activities for resource in model.durations[activity]}
        self._longest_stay = model.longest_stay
        self._open = OpenTime.of_any([model.open_times[resource] for resource in useful])

    def room(self, makespan: int) -> Ints:
        room = self._open.between(self._releases, np.minimum(self._deadlines, makespan))
        return room.clip(max=self._longest_stay)

    def most_feasible(self, frontier: LengthFrontier, makespan: int) -> float:
        """Their greatest expected number by `makespan`; −∞ if one has no plan above its floor."""
        points = frontier.last_within(self.room(makespan))
        feasibility = frontier.feasibility[points] + _FLOAT_ERROR
        if points.min() < 0 or np.any(feasibility < self._floors - TARGET_TOLERANCE):
            return -inf
        return float(feasibility @ self._counts)

    def highest(self, frontier: LengthFrontier) -> Floats:
        """By case, the greatest chance by its deadline; 0 if that is under its floor."""
        points = frontier.last_within(self.room(NEVER))
        chances = frontier.feasibility[points] + _FLOAT_ERROR
        is_able = (points >= 0) & (chances >= self._floors - TARGET_TOLERANCE)
        return np.asarray((chances * is_able)[self._kind_of])


def highest_chances(model: Model, budget: Budget) -> Floats:
    """For cases that all have a deadline: a chance that each cannot exceed, even on its own."""
    chances = np.zeros(len(model.cases))
    for process, cases in model.processes.items():
        requests = _Requests(model, process)
        builder = FrontierBuilder(model, process, budget, 1 / len(model.processes))
        chances[cases] = requests.highest(builder.up_to(max(0, int(requests.room(NEVER).max()))))
    return chances


def span_bound(model: Model, budget: Budget, effort: int = 1) -> Span:
    """The least makespan in which plans on their fastest resources reach the target and floors."""
    requests = [_Requests(model, process) for process in model.processes]
    builders = [FrontierBuilder(model, p, budget, effort / len(requests)) for p in model.processes]
    limit = _GROWTH * max(sum(process.fastest.values()) for process in model.processes)
    best: Span | None = None
    while True:
        # A frontier is exact up to `limit` only, so that grows until it covers the answer.
        frontiers = [builder.up_to(min(limit, NEVER)) for builder in builders]
        makespan = _least_makespan(list(zip(requests, frontiers, strict=True)), model.target)
        room = max(int(each.room(makespan).max()) for each in requests)
        if best is None or makespan >= best.makespan:
            best = Span(makespan, room, frontiers)
        longest = max(frontier.length[-1] for frontier in frontiers)
        settled = makespan == NEVER or min(room, longest) <= limit
        if settled or any(builder.exhausted for builder in builders):
            return best
        limit = max(_GROWTH * limit, room)


def _least_makespan(processes: list[tuple[_Requests, LengthFrontier]], target: float) -> int:
    def suffices(makespan: int) -> bool:
        reached = sum(cases.most_feasible(frontier, makespan) for cases, frontier in processes)
        return reached >= target - TARGET_TOLERANCE

    bits = bisect_left(range(NEVER.bit_length() - 1), True, key=lambda bits: suffices(2**bits))
    return bisect_left(range(2**bits), True, key=suffices)
