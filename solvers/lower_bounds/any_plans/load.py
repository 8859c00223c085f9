"""The load bound: in no run do needed slots of feasible cases overlap, so their work must fit."""

from collections.abc import Iterator

import numpy as np

from scenarios.schedule import TARGET_TOLERANCE
from solvers.budget import Budget
from solvers.lower_bounds.any_plans.prices import Pricer
from solvers.lower_bounds.any_plans.supply import Supply
from solvers.lower_bounds.any_plans.work import least_work, margins, price_chances
from solvers.model.arrays import NEVER
from solvers.model.model import Model
from solvers.work import charge

# These three trade the bound's strength for time, and none affects its validity.
_PRICE_ROUNDS = 4
_RELEASE_GROUPS = 4
_PROBES = 48  # makespans tried at once
# Feasibility that each case is let off, well above the tolerance and the Fourier transform's error.
_LEEWAY = 100 * TARGET_TOLERANCE


def load_bound(model: Model, known: int, budget: Budget) -> int:
    """A makespan bound of at least `known`, itself a bound."""
    if model.is_wait.all():
        return known
    load = _Load(model)
    shares = np.arange(_RELEASE_GROUPS) / _RELEASE_GROUPS
    for start in np.unique(np.quantile(model.releases, shares, method="lower")).tolist():
        for _ in range(_PRICE_ROUNDS):
            if budget.spent or known == NEVER:
                return known
            before, known = known, load.raise_bound(known, start, budget)
            if known == before:
                break
    return known


class _Load:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._margins = margins(model)
        self._skills: dict[int, dict[int, int]] = {}  # durations by resource, then by activity
        for activity, able in enumerate(model.durations):
            for resource, duration in able.items():
                self._skills.setdefault(resource, {})[activity] = duration
        self._skills.pop(model.nobody, None)
        self._pricer = Pricer(model, self._margins, self._skills)

    def raise_bound(self, known: int, start: int, budget: Budget) -> int:
        """The bound from the cases released from `start` on, at prices that suit `known`."""
        model = self._model
        late, floors = model.releases >= start, (np.array(model.floors) - _LEEWAY).clip(0)
        feasible = model.target - np.sum(~late) - _LEEWAY * late.sum()
        share = max(feasible, floors[late].sum()) / late.sum()
        prices = self._pricer.prices(share, start, known, budget) if share > 0 else None
        if prices is None:
            return known
        chances = [
            price_chances(process.tree, {name: prices[number] for name, number in numbers.items()})
            for process, numbers in model.activity_numbers.items()
        ]
        own_floors = [floors[cases[late[cases]]] for cases in model.processes.values()]
        demand = least_work(chances, own_floors, feasible)
        supplies = list(self._supplies(prices))
        charge(0.003 + 4e-4 * len(supplies))
        enough = NEVER
        while known < enough and not budget.spent:
            steps = np.round(np.geomspace(1, enough - known, _PROBES)).astype(np.int64)
            ends = np.unique(np.minimum(known - 1 + steps, enough - 1))
            supply = sum((each.within(start, ends) for each in supplies), np.zeros(len(ends)))
            charge(1e-4 * len(supplies))
            known = int(np.max(ends[supply < demand * (1 - _LEEWAY) - _LEEWAY] + 1, initial=known))
            enough = int(np.min(ends[ends >= known], initial=enough))
        return known

    def _supplies(self, prices: list[int]) -> Iterator[Supply]:
        for resource, skills in self._skills.items():
            if paid := {activity: time for activity, time in skills.items() if prices[activity]}:
                yield Supply(paid, prices, self._margins, self._model.open_times[resource])
