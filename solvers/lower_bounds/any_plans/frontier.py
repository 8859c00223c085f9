"""Pareto frontiers of plans by length and feasibility."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from scenarios.plan import LEAF, Plan
from solvers.model.arrays import Floats, Ints

Join = Callable[[Floats, Floats], Floats]  # the feasibility so far, and that of a further part


@dataclass(frozen=True)
class LengthFrontier:
    """Points of rising length and feasibility, such that no plan beats them in both.

    A point is its `plan`'s own unless it is optimistic: points were merged or a loop cut short.
    """

    length: Ints
    feasibility: Floats
    plan: Callable[[int], Plan | None]

    def __len__(self) -> int:
        return len(self.length)

    def planned(self, point: int) -> Plan:
        """The plan of a point, on a frontier that has no "unplanned"."""
        plan = self.plan(point)
        assert plan is not None
        return plan

    def last_within(self, lengths: Ints) -> Ints:
        """The most feasible point that is no longer than each length, or -1."""
        return np.searchsorted(self.length, lengths, side="right") - 1

    def thinned(self, most: int) -> "LengthFrontier":
        """At most `most` points: neighbours merge into the shorter length and the better chance."""
        if len(self) <= most:
            return self
        edges = np.linspace(0, len(self), most + 1).astype(np.int64)
        last = edges[1:] - 1
        return LengthFrontier(
            self.length[edges[:-1]], self.feasibility[last], lambda i: self.plan(last[i])
        )

    def or_unplanned(self) -> "LengthFrontier":
        if self.length[0] == 0:
            return self
        return LengthFrontier(
            np.append(0, self.length),
            np.append(0.0, self.feasibility),
            lambda i: self.plan(i - 1) if i else None,
        )


def single_point(length: int, feasibility: float) -> LengthFrontier:
    return LengthFrontier(np.array([length]), np.array([feasibility]), lambda _: LEAF)


def _undominated(length: Ints, feasibility: Floats) -> Ints:
    order = np.argsort(length, kind="stable")
    best = np.maximum.accumulate(feasibility[order])
    rising: Ints = order[np.append(True, best[1:] > best[:-1])]
    return np.compress(np.append(np.diff(length[rising]) > 0, True), rising)


def pareto(length: Ints, feasibility: Floats, plan: Callable[[int], Plan | None]) -> LengthFrontier:
    kept = _undominated(length, feasibility)
    return LengthFrontier(length[kept], feasibility[kept], lambda i: plan(kept[i]))


class Pairs(NamedTuple):
    """Points of two frontiers to be joined, and how long each pair takes."""

    a: LengthFrontier
    b: LengthFrontier
    in_a: Ints
    in_b: Ints
    length: Ints


def fold(
    feasibility_of_none: float,
    parts: Iterable[tuple[LengthFrontier, Join]],
    pair_up: Callable[[LengthFrontier, LengthFrontier], Pairs],
) -> LengthFrontier:
    """Join the parts one by one. A point's plan has one part for each."""
    total = single_point(0, feasibility_of_none)
    trail: list[tuple[LengthFrontier, Ints, Ints]] = []
    for part, join in parts:
        pairs = pair_up(total, part)
        so_far = pairs.a.feasibility[pairs.in_a]
        feasibility = join(so_far, pairs.b.feasibility[pairs.in_b])
        kept = _undominated(pairs.length, feasibility)
        # `pairs.a` may be thinned, so its points are found in `total` by their feasibility.
        trail.append((pairs.b, pairs.in_b[kept], np.searchsorted(total.feasibility, so_far[kept])))
        total = LengthFrontier(pairs.length[kept], feasibility[kept], total.plan)

    @cache  # so that the iterations of nested loops share their parts
    def plan(point: int) -> Plan:
        chosen = []
        for part, own, earlier in reversed(trail):
            chosen.append(part.plan(own[point]))
            point = earlier[point]
        return Plan(tuple(reversed(chosen)))

    return LengthFrontier(total.length, total.feasibility, plan)
