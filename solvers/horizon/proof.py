"""Proving that no schedule by the horizon has more expected cases, with or without overlaps."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from math import fsum

from scenarios.schedule import Case
from scenarios.tree import Choice, Loop, walk
from solvers.budget import Budget
from solvers.horizon.filling import LEAST_GAIN, part_of
from solvers.lower_bounds.any_plans.load import load_bound
from solvers.lower_bounds.any_plans.span import highest_chances
from solvers.methods.exact import is_small, solve_exactly
from solvers.model.model import Model

_MOST_SUBSETS = 64


class Prover:
    """For a model whose cases all have a deadline."""

    def __init__(self, model: Model, kinds: list[int], budget: Budget) -> None:
        self._model, self._kinds = model, kinds
        self._highest = highest_chances(model, budget).tolist()
        nodes = (node for process in model.processes for node in walk(process.tree))
        has_decisions = any(isinstance(node, Choice | Loop) for node in nodes)
        self._gain = LEAST_GAIN if has_decisions else 1 - LEAST_GAIN

    @property
    def most(self) -> float:
        """The expected cases if none were in another's way."""
        return fsum(self._highest)

    def by_bounds(self, value: float, budget: Budget) -> bool:
        """Whether nothing beats `value`, for want of room for each case or for all the work."""
        if value + self._gain > self.most:
            return True
        cases = tuple(replace(case, min_feasibility=None) for case in self._model.cases)
        asked = replace(self._model, cases=cases, target=value + self._gain)
        horizon = int(asked.deadlines.max())
        return load_bound(asked, horizon, budget) > horizon

    def exactly(self, value: float, budget: Budget) -> tuple[tuple[Case, ...] | None, bool]:
        """Cases that beat `value` if some are found, and whether it is proven that none can."""
        proven = True
        for positions in self._subsets():
            if positions is None or budget.spent:
                return None, False
            if fsum(self._highest[case] for case in positions) < value + self._gain:
                continue
            asked = replace(part_of(self._model, positions), target=value + self._gain)
            if not is_small(asked, int(asked.deadlines.max()) + 1):
                return None, False
            result = solve_exactly(asked, None, budget)
            if result.booking:
                return result.booking.cases, False
            proven &= result.infeasible
        return None, proven

    def _subsets(self) -> Iterator[list[int] | None]:
        """Each different row of cases, the longest first; or just None if there are too many.

        The row of all cases is not enough: leaving one out frees time for those after it.
        """
        able = [case for case, chance in enumerate(self._highest) if chance > 0]
        sizes = range(len(able), 0, -1)
        if len({self._kinds[case] for case in able}) == 1:
            yield from (able[:size] for size in sizes)
        elif 2 ** len(able) > _MOST_SUBSETS:
            yield None
        else:
            rows: dict[tuple[int, ...], list[int]] = {}
            for subset in (list(each) for size in sizes for each in combinations(able, size)):
                rows.setdefault(tuple(self._kinds[case] for case in subset), subset)
            yield from rows.values()
