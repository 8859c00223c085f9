"""One point of a frontier for each case: a multiple-choice knapsack."""

from collections import Counter
from dataclasses import dataclass
from math import fsum

import numpy as np
from ortools.sat.python import cp_model

from solvers.budget import Budget
from solvers.cpsat import run_cpsat
from solvers.model.arrays import Floats, Ints
from solvers.work import charge

_MOST_VARIABLES = 3000  # given to CP-SAT; picked by hand, to bound the time of building its model


@dataclass(frozen=True)
class Relaxation:
    """The LP's answer: `picks` reach the target, and no answer costs less than `bound`."""

    picks: list[int]
    bound: float
    price: float  # of one feasible case, in superfluous activities


@dataclass(frozen=True)
class Knapsack:
    """Least total cost at a total feasibility of at least `target`.

    Case `k` may take the points `menus[menu_of[k]]`. A menu's feasibility rises.
    """

    cost: Floats
    feasibility: Floats
    menus: list[Ints]
    menu_of: list[int]
    target: float

    def total_cost(self, picks: list[int]) -> float:
        return fsum(self.cost[picks])

    def reaches_target(self, picks: list[int]) -> bool:
        return fsum(self.feasibility[picks]) >= self.target

    @property
    def is_solvable(self) -> bool:
        """The methods below need this."""
        return all(map(len, self.menus)) and self.reaches_target(
            [self.menus[menu][-1] for menu in self.menu_of]
        )

    def relax(self) -> Relaxation:
        """Bisect the price of feasibility; at that price, upgrade the earliest cases."""
        low, high = 0.0, 1.0
        while not self.reaches_target(self._best_at(high)) and high < 1e30:
            low, high = high, high * 16
        for _ in range(48):
            middle = (low + high) / 2
            if self.reaches_target(self._best_at(middle)):
                high = middle
            else:
                low = middle
        cheap, dear = self._best_at(low), self._best_at(high)
        missing = self.target - fsum(self.feasibility[cheap])
        gains = np.cumsum(self.feasibility[dear] - self.feasibility[cheap])
        upgraded = int(np.searchsorted(gains, missing)) + 1 if missing > 0 else 0
        picks = dear[:upgraded] + cheap[upgraded:]
        surplus = fsum(self.feasibility[dear]) - self.target
        bound = self.total_cost(dear) - high * surplus
        return Relaxation(picks if self.reaches_target(picks) else dear, bound, high)

    def _best_at(self, price: float) -> list[int]:
        net = self.cost - price * self.feasibility
        best = [int(menu[net[menu].argmin()]) for menu in self.menus]
        charge(1e-5 * len(self.menus) + 1e-7 * len(self.menu_of) + 3e-9 * len(net))
        return [best[menu] for menu in self.menu_of]

    def solve(self, relaxed: Relaxation, budget: Budget) -> tuple[list[int], bool]:
        """The best picks found, and whether they are proven the best."""
        gap = self.total_cost(relaxed.picks) - relaxed.bound
        if gap <= 1e-9:
            return relaxed.picks, True
        # A point whose reduced cost exceeds the gap is in no better answer.
        net = self.cost - relaxed.price * self.feasibility
        candidates = sorted(
            (float(reduced), number, int(point))
            for number, menu in enumerate(self.menus)
            for point, reduced in zip(menu, net[menu] - net[menu].min(), strict=True)
            if reduced <= gap + 1e-9
        )
        found, proven = self._solve_counts(candidates[:_MOST_VARIABLES], gap, budget)
        if found is None or not self.reaches_target(found):
            return relaxed.picks, False
        best = min(found, relaxed.picks, key=self.total_cost)
        return best, proven and len(candidates) <= _MOST_VARIABLES

    def _solve_counts(
        self, candidates: list[tuple[float, int, int]], gap: float, budget: Budget
    ) -> tuple[list[int] | None, bool]:
        """Cases with one menu are alike, so only how many take each point matters."""
        sizes = Counter(self.menu_of)
        model = cp_model.CpModel()
        counts: dict[int, dict[int, cp_model.IntVar]] = {menu: {} for menu in sizes}
        for reduced, menu, point in candidates:
            most = min(sizes[menu], int((gap + 1e-9) / max(reduced, 1e-12)))
            counts[menu][point] = model.new_int_var(0, most, "")
        for menu, size in sizes.items():
            model.add(sum(counts[menu].values()) == size)
        scale = min(1e13, 2.0**60 / (len(self.menu_of) * len(candidates)))
        taken = [pair for row in counts.values() for pair in row.items()]
        gained = sum(int(self.feasibility[point] * scale) * count for point, count in taken)
        model.add(gained >= int(self.target * scale) + 1)
        cost_scale = min(1e9, scale / (1 + self.cost.max()))
        model.minimize(sum(round(self.cost[point] * cost_scale) * count for point, count in taken))
        outcome = run_cpsat(model, budget.share(1, 2.0), num_workers=1, absolute_gap_limit=0)
        if (values := outcome.values) is None:
            return None, False
        # The earliest cases get the most feasible plans, as they have priority.
        queues = {
            menu: [point for point in sorted(row) for _ in range(values.value(row[point]))]
            for menu, row in counts.items()
        }
        return [queues[menu].pop() for menu in self.menu_of], outcome.proven
