"""A Pareto frontier of plans: few superfluous activities against high feasibility."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from scenarios.plan import Plan
from solvers.model.arrays import Floats, Ints

_TIE = 1e-11  # costs that differ by rounding alone


@dataclass(frozen=True)
class Points:
    """Plans as arrays. Once pruned, cost and feasibility both rise along them.

    Thinning loses nothing in silence: a point answers for the less feasible plans dropped in its
    favour, and `least` is a lower bound on their cost. Without thinning it equals `cost`.
    """

    cost: Floats
    least: Floats
    feasibility: Floats

    def __len__(self) -> int:
        return len(self.cost)

    @classmethod
    def single(cls, cost: float, feasibility: float) -> Points:
        return cls(np.array([cost]), np.array([cost]), np.array([feasibility]))

    @classmethod
    def union(cls, groups: list[Points]) -> Points:
        return cls(
            np.concatenate([group.cost for group in groups]),
            np.concatenate([group.least for group in groups]),
            np.concatenate([group.feasibility for group in groups]),
        )

    def scaled(self, cost: float = 1.0, feasibility: float = 1.0, plus: float = 0.0) -> Points:
        return Points(self.cost * cost, self.least * cost, self.feasibility * feasibility + plus)

    def crossed(self, other: Points, combine: Callable[[Floats, Floats], Floats]) -> Points:
        """Every pair of points, row by row. Costs add up, and feasibilities `combine`."""
        return Points(
            (self.cost[:, None] + other.cost).ravel(),
            (self.least[:, None] + other.least).ravel(),
            combine(self.feasibility[:, None], other.feasibility[None, :]).ravel(),
        )

    def pruned(self, cost_cap: float, width: int) -> tuple[Points, Ints]:
        """At most about `width` undominated points within the cap, and where they came from."""
        order = np.flatnonzero(self.least <= max(cost_cap, self.least.min()))
        order = order[np.argsort(-self.feasibility[order], kind="stable")]
        cost, feasibility = self.cost[order], self.feasibility[order]
        cheapest = np.minimum.accumulate(cost)
        kept = np.flatnonzero(np.concatenate(([True], cost[1:] < cheapest[:-1] - _TIE)))
        least = np.minimum.reduceat(self.least[order], kept)
        # Of equally feasible points the last is the cheapest, and answers for the others.
        last = np.flatnonzero(np.append(feasibility[kept[1:]] < feasibility[kept[:-1]], True))
        least, kept = np.minimum.accumulate(least)[last], kept[last]
        if len(kept) > width:
            scale = np.log1p(cost[kept] - cost[kept[-1]])
            bucket = np.ceil(scale * (width / scale[0]))
            first = np.flatnonzero(np.concatenate(([True], bucket[1:] < bucket[:-1])))
            least, kept = np.minimum.reduceat(least, first), kept[first]
        kept = kept[::-1]
        return Points(cost[kept], least[::-1], feasibility[kept]), order[kept]


@dataclass(frozen=True)
class Frontier:
    """Points, and a way to build the plan of each. Most are never built."""

    points: Points
    plan: Callable[[int], Plan]

    @classmethod
    def of(cls, points: Points, build: Callable[[int], Plan]) -> Frontier:
        return cls(points, cache(build))
