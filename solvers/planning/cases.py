"""The plans that reach a target with the least superfluous activities."""

from collections import Counter
from dataclasses import dataclass, replace
from math import fsum, inf

import numpy as np

from scenarios.errors import UnreachableError
from scenarios.plan import Plan
from scenarios.tree import Loop
from solvers.budget import Budget
from solvers.planning.frontier import Frontier, Indices
from solvers.planning.knapsack import Knapsack
from solvers.planning.measures import expected_visits, shortest_span, superfluous
from solvers.planning.reach import check_reachable, highest_feasibility, tolerance
from solvers.planning.recursion import OutOfTimeError, Recursion, Resolution
from solvers.planning.size import all_within_limits, slot_allowance, within_limits
from solvers.problem import Problem

_EXACT = 1e-7


@dataclass(frozen=True)
class CasePlans:
    """A plan for each case. No plans that reach the target cost under `superfluous_bound`."""

    plans: tuple[Plan, ...]
    superfluous: float
    superfluous_bound: float

    @property
    def exact(self) -> bool:
        return self.superfluous - self.superfluous_bound <= _EXACT * (1 + self.superfluous)


def plan_cases(problem: Problem, budget: Budget) -> CasePlans:
    """Plan exactly if the budget allows, and otherwise with a known error.

    A rough pass always finishes. Its answer caps the cost of any useful plan, and with that the
    iterations that the finer passes need to look at.
    """
    check_reachable(problem)
    headroom = _headroom(problem)
    rough = _Pass(problem, headroom / 8, Resolution(48, 1 / 8, 0, inf, 24), None)
    best, cost_cap = rough.choose(budget.share(0))
    finer = (
        (0.6, 0.0, Resolution(50_000, 0, 0, cost_cap, 5000)),
        (1.0, headroom / 256, Resolution(600, 1 / 64, 0, cost_cap, 120)),
    )
    for share, lost, resolution in finer:
        if best.exact:
            break
        stage = budget.share(share)
        try:
            found, _ = _Pass(problem, lost, resolution, stage).choose(stage)
        except (OutOfTimeError, UnreachableError):
            continue
        bound = max(best.superfluous_bound, found.superfluous_bound)
        better = found if found.superfluous <= best.superfluous + _EXACT else best
        best = replace(better, superfluous_bound=bound)
        if not lost:
            break  # nothing is finer
    return best


def _headroom(problem: Problem) -> float:
    """How much feasibility a case can give away and still reach what is asked."""
    cap = problem.max_iterations
    highest = 1.0 if cap is None else highest_feasibility(problem.scenario.tree, cap)
    return max(0.0, highest - problem.threshold)


class _Pass:
    """A frontier whose loops are cut where that loses a case at most `lost` of feasibility."""

    def __init__(
        self, problem: Problem, lost: float, resolution: Resolution, budget: Budget | None
    ) -> None:
        self.problem = problem
        self.tree = problem.scenario.tree
        self.slack = tolerance(problem)
        loop_visits = expected_visits(self.tree, Loop)
        self.lost = lost if loop_visits else 0.0
        tail = max(lost, self.slack / 2) / max(1.0, loop_visits)
        recursion = Recursion(
            problem.plan == "per-iteration",
            problem.max_iterations,
            replace(resolution, tail=tail),
            budget,
        )
        self.frontier: Frontier = recursion.frontier(self.tree)
        self.points = self.frontier.points

    def choose(self, budget: Budget) -> tuple[CasePlans, float]:
        """The best plans on this frontier, and a cost that no plan of a better answer exceeds."""
        problem, count = self.problem, len(self.problem.cases)
        threshold = problem.threshold
        enough = self._at_least(threshold)
        if not len(enough) or not self._is_bookable(enough[0], cases=1):
            raise self._too_large()
        if problem.plan == "uniform" or count == 1:
            least = self.points.least[self._at_least(threshold - self.lost)].min()
            plans = self._plans([int(enough[0])] * count, count * float(least))
            return plans, plans.superfluous / count + _EXACT
        return self._per_case(int(enough[0]), budget)

    def _per_case(self, uniform: int, budget: Budget) -> tuple[CasePlans, float]:
        knapsack = self._knapsack(0.0)
        relaxed = knapsack.relax()
        picks, proven = knapsack.solve(relaxed, budget)
        picks = min(picks, [uniform] * len(picks), key=knapsack.total_cost)
        optimistic = replace(self._knapsack(self.lost), cost=self.points.least).relax()
        bound = optimistic.bound
        if proven and not self.lost and np.allclose(self.points.least, self.points.cost, 0, _EXACT):
            bound = knapsack.total_cost(picks)
        plans = self._plans(self._within_deadlines(picks, knapsack, budget), bound)
        # A plan's reduced cost cannot exceed the gap, and its feasibility cannot exceed 1.
        net = self.points.least - optimistic.price * (self.points.feasibility + self.lost)
        dearest = net[self._at_least(max(self.problem.floors) - self.lost)].min() + optimistic.price
        gap = plans.superfluous - optimistic.bound + optimistic.price * self.lost * len(picks)
        return plans, min(plans.superfluous, float(dearest) + gap) + _EXACT

    def _knapsack(self, bonus: float) -> Knapsack:
        """The knapsack if every plan were `bonus` more feasible than it is."""
        problem = self.problem
        # Floors between the same two points share a menu: thousands of menus would be slow.
        least = np.array(problem.floors) - bonus - self.slack
        firsts, menu_of = np.unique(
            self.points.feasibility.searchsorted(least), return_inverse=True
        )
        points = np.arange(len(self.points))
        menus = [points[first:] for first in firsts]
        target = problem.target - len(problem.cases) * (bonus + self.slack)
        return Knapsack(self.points.cost, self.points.feasibility, menus, menu_of.tolist(), target)

    def _within_deadlines(self, picks: list[int], knapsack: Knapsack, budget: Budget) -> list[int]:
        """If a case's plan cannot meet its deadline, let the others make up for a shorter one."""
        allowed = [
            inf if c.deadline is None else c.deadline - c.release for c in self.problem.cases
        ]
        if min(allowed) == inf:
            return picks
        fastest = self.problem.scenario.fastest
        spans = np.full(len(self.points), inf)
        sample = np.linspace(0, len(spans) - 1, min(len(spans), 400)).astype(int)
        for point in filter(self._is_bookable, {*picks, *sample.tolist()}):
            spans[point] = shortest_span(self.tree, self.frontier.plan(point), fastest)
        if all(spans[picks] <= allowed):
            return picks
        lengths = np.unique([-inf, *spans])
        longest = lengths[lengths.searchsorted(allowed, side="right") - 1]
        kinds = list(zip(knapsack.menu_of, longest.tolist(), strict=True))
        numbers = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
        menus = [knapsack.menus[m][spans[knapsack.menus[m]] <= span] for m, span in numbers]
        tighter = replace(knapsack, menus=menus, menu_of=[numbers[kind] for kind in kinds])
        if all(map(len, menus)) and tighter.reaches_target([menus[m][-1] for m in tighter.menu_of]):
            return tighter.solve(tighter.relax(), budget)[0]
        return picks

    def _at_least(self, feasibility: float) -> Indices:
        return np.flatnonzero(self.points.feasibility >= feasibility - self.slack)

    def _is_bookable(self, point: int, cases: int | None = None) -> bool:
        plan = self.frontier.plan(int(point))
        return within_limits(self.tree, plan, cases or len(self.problem.cases))

    def _plans(self, picks: list[int], bound: float) -> CasePlans:
        plans = {point: self.frontier.plan(point) for point in set(picks)}
        if not all_within_limits(self.tree, ((plans[p], n) for p, n in Counter(picks).items())):
            raise self._too_large()
        costs = {point: superfluous(self.tree, plan) for point, plan in plans.items()}
        total = fsum(costs[point] for point in picks)
        return CasePlans(tuple(plans[point] for point in picks), total, max(0.0, bound))

    def _too_large(self) -> UnreachableError:
        count = len(self.problem.cases)
        bookable = filter(self._is_bookable, reversed(range(len(self.points))))
        highest = next((self.points.feasibility[point] for point in bookable), 0.0)
        finer = "" if self.problem.plan == "per-iteration" else "use --plan per-iteration, "
        return UnreachableError(
            f"A feasibility of {self.problem.threshold:.10g} takes a plan beyond the size limit, "
            f"which is {slot_allowance(count):,} slots for each of {count} cases. Within it, a "
            f"case reaches about {highest:.3g}. Lower --target or the minimum feasibility, book "
            f"fewer cases, {finer}or discover a simpler tree with --noise 0.2."
        )
