"""Builds the frontier of a tree from the frontiers of its subtrees.

Going down, a subtree's ancestors fix its *need*: the paper's λ over ν. A planned activity with
that need costs 1 − need superfluous activities. Going up, costs add and feasibility rises with
each part's feasibility, so only each part's Pareto frontier matters.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import floor, isqrt

import numpy as np

from scenarios.limits import MAX_PLAN_NODES
from scenarios.plan import Plan, repeat
from scenarios.tree import Activity, Choice, Loop, Node, walk
from solvers.budget import Budget
from solvers.model.arrays import Floats, Ints
from solvers.planning.frontier import Frontier, Points
from solvers.planning.measures import expected_visits
from solvers.work import charge

_MOST_PAIRS = 2_000_000  # of points joined at once; picked by hand, to bound time and memory
_Combine = Callable[[Floats, Floats], Floats]


class OutOfTimeError(Exception):
    """The frontier was not finished within its budget."""


@dataclass(frozen=True)
class Resolution:
    """How finely a frontier is worked out."""

    width: int  # most points in any frontier
    need_step: float  # needs are rounded down to multiples of this; 0 keeps them exact
    tail: float  # a loop's iterations end where the chance of more falls under this
    cost_cap: float  # dearer plans are known to be useless
    loop_lengths: int  # most iteration counts tried for one loop


class Recursion:
    """One pass over a tree. Without `per_iteration`, all iterations of a loop share a plan."""

    def __init__(
        self,
        per_iteration: bool,
        max_iterations: int | None,
        resolution: Resolution,
        budget: Budget | None,
    ) -> None:
        self.per_iteration = per_iteration
        self.max_iterations = max_iterations or MAX_PLAN_NODES
        self.resolution = resolution
        self.budget = budget
        self.known: dict[tuple[int, float], Frontier] = {}
        self.facts: dict[int, tuple[float, bool]] = {}

    def frontier(self, node: Node, need: float = 1.0) -> Frontier:
        """The frontier of `node` when it is visited with the chance `need`."""
        work, is_fixed = self._facts(node)
        if is_fixed:
            return Frontier(Points.single(work * (1 - need), 1.0), lambda _: _whole(node))
        step = self.resolution.need_step
        rounded = floor(need / step) * step if step else need
        key = id(node), rounded
        if key not in self.known:
            self.known[key] = self._work_out(node, rounded)
        found = self.known[key]
        if rounded == need:
            return found
        least = np.maximum(found.points.least - (need - rounded) * work, 0)
        return Frontier(Points(found.points.cost, least, found.points.feasibility), found.plan)

    def _facts(self, node: Node) -> tuple[float, bool]:
        """A node's expected activities, and whether it has only one plan."""
        if id(node) not in self.facts:
            is_fixed = not any(isinstance(below, Choice | Loop) for below in walk(node))
            self.facts[id(node)] = expected_visits(node, Activity), is_fixed
        return self.facts[id(node)]

    def _work_out(self, node: Node, need: float) -> Frontier:
        if isinstance(node, Choice):
            return self._choice(node, need)
        if not isinstance(node, Loop):
            parts = [self.frontier(child, need) for child in node.children]
            points, split = self._fold([part.points for part in parts], np.multiply)
            return Frontier.of(
                points,
                lambda i: Plan(tuple(p.plan(j) for p, j in zip(parts, split(i), strict=True))),
            )
        if all(self._facts(child)[1] for child in node.children):
            return self._plain_loop(node, need)
        if self.per_iteration and self._longest(node) <= self.resolution.loop_lengths:
            return self._varying_loop(node, need)
        return self._uniform_loop(node, need)

    def _choice(self, node: Choice, need: float) -> Frontier:
        parts = [self.frontier(c, need * p) for c, p in zip(node.children, node.p, strict=True)]
        unplanned = Points.single(0.0, 0.0)
        options = [
            Points.union([unplanned, part.points.scaled(feasibility=p)])
            for part, p in zip(parts, node.p, strict=True)
        ]
        points, split = self._fold(options, np.add)

        def build(point: int) -> Plan:
            picks = zip(parts, split(point), strict=True)
            return Plan(tuple(part.plan(pick - 1) if pick else None for part, pick in picks))

        return Frontier.of(points, build)

    def _plain_loop(self, node: Loop, need: float) -> Frontier:
        """A loop whose do-part and redo-part leave nothing to choose."""
        do_work, redo_work = (self._facts(child)[0] for child in node.children)
        counts = np.arange(1, self._longest(node) + 1)
        beyond = np.cumprod([1.0, *map(node.redo_chance, counts.tolist())])
        stays, passes = 1 - beyond[1:], np.cumsum(beyond[:-1])
        cost = do_work * (counts - need * passes) + redo_work * (counts - 1 - need * (passes - 1))
        points, kept = self._prune(Points(cost, cost, stays))
        do, redo = _whole(node.do), _whole(node.redo)
        return Frontier.of(points, lambda point: repeat(do, redo, int(counts[kept[point]])))

    def _uniform_loop(self, node: Loop, need: float) -> Frontier:
        groups: list[Points] = []
        builders: list[tuple[int, Frontier, Frontier, Callable[[int], list[int]]]] = []
        for count, stands_for in self._counts(node):
            passes = node.mean_iterations(count)
            do = self.frontier(node.do, need * passes / count)
            redo = self.frontier(node.redo, need * (passes - 1) / max(1, count - 1))
            parts = [do.points.scaled(cost=count), redo.points.scaled(cost=count - 1)]
            points, split = self._fold(parts, partial(node.chance_through, most=count))
            if stands_for < count:
                # Each iteration adds no more than its slots, whose number is unknown here.
                points = Points(points.cost, np.zeros(len(points)), points.feasibility)
            groups.append(points)
            builders.append((count, do, redo, split))
            if points.least[0] > self.resolution.cost_cap:
                break
        points, kept = self._prune(Points.union(groups))
        offsets = np.cumsum([0] + [len(group) for group in groups])

        def build(point: int) -> Plan:
            group = int(np.searchsorted(offsets, kept[point], side="right")) - 1
            count, do, redo, split = builders[group]
            first, second = split(int(kept[point] - offsets[group]))
            return repeat(do.plan(first), redo.plan(second), count)

        return Frontier.of(points, build)

    def _varying_loop(self, node: Loop, need: float) -> Frontier:
        """From the last iteration back: after each do-part, either stop or plan one round more."""
        longest = self._longest(node)
        onward = Points.single(0.0, 1 - node.redo_chance(longest))
        rounds = []
        for earlier in range(longest - 1, 0, -1):
            q, reach = node.redo_chance(earlier), need * node.chance_beyond(earlier)
            redo, do = self.frontier(node.redo, reach), self.frontier(node.do, reach)
            points, split = self._fold([redo.points, do.points, onward], np.multiply)
            onward = Points.union(
                [Points.single(0.0, 1 - q), points.scaled(feasibility=q, plus=1 - q)]
            )
            rounds.append((redo, do, split))
        first = self.frontier(node.do, need)
        points, split_first = self._fold([first.points, onward], np.multiply)

        def build(point: int) -> Plan:
            pick, onward = split_first(point)
            parts = [first.plan(pick)]
            for redo, do, split in reversed(rounds):
                if onward == 0:
                    break
                redo_pick, do_pick, onward = split(onward - 1)
                parts += [redo.plan(redo_pick), do.plan(do_pick)]
            return Plan(tuple(parts))

        return Frontier.of(points, build)

    def _longest(self, node: Loop) -> int:
        return min(self.max_iterations, node.iterations_leaving(self.resolution.tail))

    def _counts(self, node: Loop) -> list[tuple[int, int]]:
        """The iteration counts to try, each with the least count that it stands for."""
        longest, most = self._longest(node), self.resolution.loop_lengths
        if longest <= most and not self.per_iteration:
            return [(count, count) for count in range(1, longest + 1)]
        counts = np.unique(np.geomspace(1, longest, most).round().astype(int)).tolist()
        # Plans that vary by iteration are not covered by any one count.
        return [
            (count, 0 if self.per_iteration else before + 1)
            for before, count in zip([0, *counts], counts, strict=False)
        ]

    def _fold(
        self, parts: list[Points], combine: _Combine
    ) -> tuple[Points, Callable[[int], list[int]]]:
        """Combine one point of each part. Also gives back which points a result was made of."""
        total, first_kept = parts[0], np.arange(len(parts[0]))
        if len(parts) == 1:
            total, first_kept = self._prune(total)
        trail: list[tuple[Ints, Ints]] = []
        for part in parts[1:]:
            left, right = np.arange(len(total)), np.arange(len(part))
            if len(total) * len(part) > _MOST_PAIRS:
                side = isqrt(_MOST_PAIRS)
                total, left = self._prune(total, max(side, _MOST_PAIRS // len(part)))
                part, right = self._prune(part, _MOST_PAIRS // len(total))
            total, kept = self._prune(total.crossed(part, combine))
            trail.append((left[kept // len(part)], right[kept % len(part)]))

        def split(point: int) -> list[int]:
            picks = []
            for left, right in reversed(trail):
                picks.append(int(right[point]))
                point = int(left[point])
            return [int(first_kept[point]), *reversed(picks)]

        return total, split

    def _prune(self, points: Points, width: int = _MOST_PAIRS) -> tuple[Points, Ints]:
        charge(6e-5 + 8e-8 * len(points))
        if self.budget is not None and self.budget.spent:
            raise OutOfTimeError
        return points.pruned(self.resolution.cost_cap, min(width, self.resolution.width))


def _whole(node: Node) -> Plan:
    return Plan(tuple(_whole(child) for child in node.children))
