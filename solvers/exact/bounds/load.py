"""The load bound: in no run do needed slots of feasible cases overlap, so their work must fit."""

from collections.abc import Iterator, Mapping

import numpy as np

from scenarios.schedule import TARGET_TOLERANCE
from solvers.budget import Budget
from solvers.exact.bounds.prices import Pricer
from solvers.exact.bounds.supply import Supply
from solvers.exact.bounds.work import Floats, cheapest_work, margins
from solvers.exact.timeline import NEVER, OpenTime
from solvers.problem import Problem

_PRICE_ROUNDS = 4
_RELEASE_GROUPS = 4
_PROBES = 48  # makespans tried at once
# Feasibility that each case is let off, well above the tolerance and the Fourier transform's error.
_LEEWAY = 100 * TARGET_TOLERANCE


def load_bound(problem: Problem, known: int, budget: Budget) -> int:
    """A makespan bound of at least `known`, itself a bound."""
    if not problem.scenario.durations:
        return known
    load = _Load(problem)
    for start, feasibility in _late_groups(problem):
        for _ in range(_PRICE_ROUNDS):
            if budget.spent or known == NEVER:
                return known
            before, known = known, load.raise_bound(known, start, feasibility, budget)
            if known == before:
                break
    return known


def _late_groups(problem: Problem) -> Iterator[tuple[int, Floats]]:
    """Some times, each with the feasibilities that cost the cases released from then on least."""
    releases = np.array([case.release for case in problem.cases])
    floors = np.array(problem.floors)
    shares = np.arange(_RELEASE_GROUPS) / _RELEASE_GROUPS
    for start in np.unique(np.quantile(releases, shares, method="lower")):
        late = releases >= start
        feasibility = _spread_evenly(problem.target - np.sum(~late), floors[late]) - _LEEWAY
        if feasibility.max() > 0:
            yield int(start), np.maximum(feasibility, 0)


def _spread_evenly(total: float, floors: Floats) -> Floats:
    """Work is convex in feasibility, so it is least if the cases over their floors are level."""
    falling = np.sort(floors)[::-1]
    levels = (total - (np.cumsum(falling) - falling)) / np.arange(len(floors), 0, -1)
    return np.maximum(floors, float(levels.min()))


class _Load:
    def __init__(self, problem: Problem) -> None:
        self._scenario = scenario = problem.scenario
        self._margins = margins(scenario)
        self._open_times = {
            resource: OpenTime(scenario.unavailable.get(resource, ()))
            for resource, skills in scenario.resources.items()
            if any(activity in self._margins for activity in skills)
        }
        self._pricer = Pricer(scenario, self._margins, self._open_times)

    def raise_bound(self, known: int, start: int, feasibility: Floats, budget: Budget) -> int:
        """The bound from prices that suit a makespan of `known`."""
        prices = self._pricer.prices(float(feasibility.mean()), start, known, budget)
        if prices is None:
            return known
        demand = cheapest_work(self._scenario.tree, prices, feasibility).sum()
        supplies = list(self._supplies(prices))
        enough = NEVER
        while known < enough and not budget.spent:
            steps = np.round(np.geomspace(1, enough - known, _PROBES)).astype(np.int64)
            ends = np.unique(np.minimum(known - 1 + steps, enough - 1))
            supply = sum((each.within(start, ends) for each in supplies), np.zeros(len(ends)))
            known = int(np.max(ends[supply < demand * (1 - _LEEWAY) - _LEEWAY] + 1, initial=known))
            enough = int(np.min(ends[ends >= known], initial=enough))
        return known

    def _supplies(self, prices: Mapping[str, int]) -> Iterator[Supply]:
        for resource, open_time in self._open_times.items():
            skills = self._scenario.resources[resource]
            if paid := {name: duration for name, duration in skills.items() if prices.get(name)}:
                yield Supply(paid, prices, self._margins, open_time)
