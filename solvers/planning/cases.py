"""The plans that reach a target with the least superfluous activities."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise
from math import fsum, inf

import numpy as np

from scenarios.errors import UnreachableError
from scenarios.plan import Plan
from scenarios.process import Process
from scenarios.tree import Loop
from solvers.budget import Budget
from solvers.model.arrays import Floats, Ints
from solvers.model.model import Model
from solvers.planning.frontier import Frontier, Points
from solvers.planning.knapsack import Knapsack
from solvers.planning.measures import expected_visits, shortest_span, superfluous
from solvers.planning.reach import check_reachable, highest_feasibilities, tolerance
from solvers.planning.recursion import OutOfTimeError, Recursion, Resolution
from solvers.planning.size import slot_allowance, within_limits

_EXACT = 1e-7  # costs that differ by less are equal: above the rounding of 100,000 cases' sum
_SPANS_MEASURED = 400  # of a frontier's plans, to find shorter ones; each takes about 1 ms


@dataclass(frozen=True)
class CasePlans:
    """A plan for each case. No plans that reach the target cost under `superfluous_bound`."""

    plans: tuple[Plan, ...]
    superfluous: float
    superfluous_bound: float

    @property
    def exact(self) -> bool:
        return self.superfluous - self.superfluous_bound <= _EXACT * (1 + self.superfluous)


def plan_cases(model: Model, budget: Budget) -> CasePlans:
    """Plan exactly if the budget allows, and otherwise with a known error.

    A rough pass always finishes. Its answer caps the cost of any useful plan, and with that the
    iterations that the finer passes need to look at.
    """
    check_reachable(model)
    headroom = _headroom(model)
    rough = _Pass(model, headroom / 8, Resolution(48, 1 / 8, 0, inf, 24), None)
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
            found, _ = _Pass(model, lost, resolution, stage).choose(stage)
        except (OutOfTimeError, UnreachableError):
            continue
        bound = max(best.superfluous_bound, found.superfluous_bound)
        better = found if found.superfluous <= best.superfluous + _EXACT else best
        best = replace(better, superfluous_bound=bound)
        if not lost:
            break  # nothing is finer
    return best


def _headroom(model: Model) -> float:
    """How much feasibility a case can give away and still reach what is asked."""
    highest = highest_feasibilities(model)
    over_target = (fsum(highest) - model.target) / len(highest)
    return max(0.0, min(over_target, float((highest - model.floors).min())))


class _Pass:
    """Frontiers whose loops are cut where that loses a case at most `lost` of feasibility.

    The points of all processes' frontiers are numbered in a row. One is picked for each *group* of
    cases: all cases of a process under uniform planning, and otherwise a single case.
    """

    def __init__(
        self, model: Model, lost: float, resolution: Resolution, budget: Budget | None
    ) -> None:
        self.model, self.slack = model, tolerance(model)
        self.processes = list(model.processes)
        visits = [expected_visits(process.tree, Loop) for process in self.processes]
        self.lost = lost if any(visits) else 0.0
        self.frontiers: list[Frontier] = []
        for process, loop_visits in zip(self.processes, visits, strict=True):
            tail = max(lost, self.slack / 2) / max(1.0, loop_visits)
            varied, cap = model.plan == "per-iteration", model.max_iterations
            recursion = Recursion(varied, cap, replace(resolution, tail=tail), budget)
            self.frontiers.append(recursion.frontier(process.tree))
        self.points = Points.union([frontier.points for frontier in self.frontiers])
        self.edges = np.cumsum([0, *(len(frontier.points) for frontier in self.frontiers)])
        process_of = np.array(list(map(self.processes.index, model.process_of)))
        uniform = model.plan == "uniform"
        self.group_of = process_of if uniform else np.arange(len(process_of))
        self.group_process = np.arange(len(self.processes)) if uniform else process_of
        sizes = np.bincount(process_of) if uniform else np.ones(len(self.processes))
        self.weight = sizes.repeat(np.diff(self.edges))  # by point: the cases that a pick is for
        self.floors = np.zeros(len(self.group_process))
        np.maximum.at(self.floors, self.group_of, model.floors)

    def choose(self, budget: Budget) -> tuple[CasePlans, float]:
        """The best plans on these frontiers, and a cost that no plan of a better answer exceeds."""
        count, threshold = len(self.model.cases), self.model.threshold
        alike = self._first_reaching(np.full(len(self.floors), threshold))
        ends = self.edges[self.group_process + 1]
        if len(self.floors) > 1:
            return self._by_knapsack([alike.tolist()] if all(alike < ends) else [], budget)
        if alike[0] == ends[0]:
            raise self._too_large()
        least = self.points.least[self._first_reaching(np.array([threshold - self.lost]))[0] :]
        plans = self._plans(alike.tolist(), count * float(least.min()))
        return plans, plans.superfluous / count + _EXACT

    def _by_knapsack(self, known: list[list[int]], budget: Budget) -> tuple[CasePlans, float]:
        knapsack, points = self._knapsack(0.0), self.points
        if not knapsack.is_solvable:
            raise self._too_large()
        picks, proven = knapsack.solve(knapsack.relax(), budget)
        picks = min([picks, *known], key=knapsack.total_cost)
        optimistic = replace(self._knapsack(self.lost), cost=points.least * self.weight)
        relaxed = optimistic.relax()
        bound, price = relaxed.bound, relaxed.price
        if proven and not self.lost and np.allclose(points.least, points.cost, 0, _EXACT):
            bound = knapsack.total_cost(picks)
        plans = self._plans(self._within_deadlines(picks, knapsack, budget), bound)
        # A plan's reduced cost cannot exceed the gap, and its feasibility cannot exceed 1.
        net = points.least - price * (points.feasibility + self.lost)
        dearest = max(float(net[menu].min()) for menu in optimistic.menus) + price
        gap = plans.superfluous - relaxed.bound + price * self.lost * len(self.model.cases)
        return plans, min(plans.superfluous, dearest + gap) + _EXACT

    def _first_reaching(self, feasibility: Floats) -> Ints:
        """For each group, the first of its process's points that is so feasible, or their end."""
        first = self.edges[self.group_process]
        for number, frontier in enumerate(self.frontiers):
            own = self.group_process == number
            first[own] += frontier.points.feasibility.searchsorted(feasibility[own] - self.slack)
        return first

    def _knapsack(self, bonus: float) -> Knapsack:
        """The knapsack if every plan were `bonus` more feasible than it is."""
        # Floors between the same two points share a menu: thousands of menus would be slow.
        ranges = self._first_reaching(self.floors - bonus), self.edges[self.group_process + 1]
        distinct, menu_of = np.unique(np.column_stack(ranges), axis=0, return_inverse=True)
        return Knapsack(
            self.points.cost * self.weight,
            self.points.feasibility * self.weight,
            [np.arange(first, end) for first, end in distinct],
            menu_of.ravel().tolist(),
            self.model.target - len(self.model.cases) * (bonus + self.slack),
        )

    def _within_deadlines(self, picks: list[int], knapsack: Knapsack, budget: Budget) -> list[int]:
        """If a plan outlasts its deadline or `max_stay`, others make up for a shorter one."""
        if not self.model.has_time_limits:
            return picks
        allowed = np.full(len(picks), self.model.longest_stay)
        np.minimum.at(allowed, self.group_of, self.model.deadlines - self.model.releases)
        spans = np.full(len(self.points), inf)
        sample = np.linspace(0, len(spans) - 1, min(len(spans), _SPANS_MEASURED)).astype(int)
        for point in filter(self._is_bookable, {*picks, *sample.tolist()}):
            process, plan = self._plan(point)
            spans[point] = shortest_span(process.tree, plan, process.fastest)
        if all(spans[picks] <= allowed):
            return picks
        lengths = np.unique([-inf, *spans])
        longest = lengths[lengths.searchsorted(allowed, side="right") - 1]
        kinds = list(zip(knapsack.menu_of, longest.tolist(), strict=True))
        numbers = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
        menus = [knapsack.menus[m][spans[knapsack.menus[m]] <= span] for m, span in numbers]
        tighter = replace(knapsack, menus=menus, menu_of=[numbers[kind] for kind in kinds])
        return tighter.solve(tighter.relax(), budget)[0] if tighter.is_solvable else picks

    def _plan(self, point: int) -> tuple[Process, Plan]:
        number = int(self.edges.searchsorted(point, side="right")) - 1
        return self.processes[number], self.frontiers[number].plan(int(point - self.edges[number]))

    def _is_bookable(self, point: int) -> bool:
        process, plan = self._plan(point)
        return within_limits([(process.tree, plan, len(self.model.cases))])

    def _plans(self, picks: list[int], bound: float) -> CasePlans:
        by_case = np.array(picks)[self.group_of].tolist()
        plans = {point: self._plan(point) for point in set(picks)}
        counts = Counter(by_case)
        if not within_limits((p.tree, plan, counts[point]) for point, (p, plan) in plans.items()):
            raise self._too_large()
        costs = {point: superfluous(p.tree, plan) for point, (p, plan) in plans.items()}
        total = fsum(costs[point] for point in by_case)
        return CasePlans(tuple(plans[point][1] for point in by_case), total, max(0.0, bound))

    def _most_bookable(self, first: int, end: int) -> float:
        bookable = filter(self._is_bookable, reversed(range(first, end)))
        return next((float(self.points.feasibility[point]) for point in bookable), 0.0)

    def _too_large(self) -> UnreachableError:
        count = len(self.model.cases)
        highest = min(self._most_bookable(*points) for points in pairwise(self.edges))
        finer = "" if self.model.plan == "per-iteration" else "use `plan='per-iteration'`, "
        return UnreachableError(
            f"A feasibility of {self.model.threshold:.10g} takes a plan beyond the size limit, "
            f"which is {slot_allowance(count):,} slots for each of {count} cases. Within it, a "
            f"case reaches about {highest:.3g}. Lower `target` or the minimum feasibility, book "
            f"fewer cases, {finer}or discover a simpler tree with `noise=0.2`."
        )
