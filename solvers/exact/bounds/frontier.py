"""How feasible a plan of each length can be, if every slot gets its fastest resource."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from itertools import takewhile
from math import ceil, isqrt, log

import numpy as np
from numpy.typing import NDArray

from scenarios.plan import LEAF, Plan, repeat
from scenarios.tree import Activity, Choice, Loop, Node, Parallel, Silent
from solvers.exact.timeline import Times
from solvers.problem import Problem

Chances = NDArray[np.float64]

_NEGLIGIBLE = 1e-12
_MOST_ITERATIONS = 1000
# Work is counted in pairs of points, so that the result does not depend on the machine.
_WORK = 4_000_000
_WORK_OF_A_STEP = 600
_STEPS_AHEAD = 30


@dataclass(frozen=True)
class Frontier:
    """Points of rising length and feasibility, such that no plan beats them in both.

    A point is its `plan`'s own unless it is optimistic: points were merged or a loop cut short.
    """

    length: Times
    feasibility: Chances
    plan: Callable[[int], Plan | None]

    def __len__(self) -> int:
        return len(self.length)

    def thinned(self, most: int) -> "Frontier":
        """At most `most` points: neighbours merge into the shorter length and the better chance."""
        if len(self) <= most:
            return self
        edges = np.linspace(0, len(self), most + 1).astype(np.int64)
        last = edges[1:] - 1
        return Frontier(
            self.length[edges[:-1]], self.feasibility[last], lambda i: self.plan(last[i])
        )

    def or_unplanned(self) -> "Frontier":
        if self.length[0] == 0:
            return self
        return Frontier(
            np.append(0, self.length),
            np.append(0.0, self.feasibility),
            lambda i: self.plan(i - 1) if i else None,
        )


def _point(length: int, feasibility: float) -> Frontier:
    return Frontier(np.array([length]), np.array([feasibility]), lambda _: LEAF)


def _undominated(length: Times, feasibility: Chances) -> NDArray[np.int64]:
    order = np.argsort(length, kind="stable")
    best = np.maximum.accumulate(feasibility[order])
    rising = order[np.append(True, best[1:] > best[:-1])]
    return rising[np.append(np.diff(length[rising]) > 0, True)]


def _pareto(length: Times, feasibility: Chances, plan: Callable[[int], Plan | None]) -> Frontier:
    kept = _undominated(length, feasibility)
    return Frontier(length[kept], feasibility[kept], lambda i: plan(kept[i]))


class FrontierBuilder:
    """Builds the tree's frontier bottom-up. All its calls share one allowance of work."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._work_left = _WORK
        self._beyond = 0

    @property
    def exhausted(self) -> bool:
        return self._work_left <= 0

    def up_to(self, limit: int) -> Frontier:
        """The frontier, with every length over `limit` counted as `limit + 1`."""
        self._beyond = limit + 1
        return self._of(self._problem.scenario.tree)

    def _of(self, node: Node) -> Frontier:
        if isinstance(node, Silent):
            return _point(0, 1.0)
        if isinstance(node, Activity):
            fastest = min(self._problem.scenario.durations[node.name].values())
            return _point(min(fastest, self._beyond), 1.0)
        parts = [self._of(child) for child in node.children]
        if isinstance(node, Loop):
            return self._of_loop(node.q, *parts)
        if isinstance(node, Choice):
            branches = [
                Frontier(part.length, p * part.feasibility, part.plan).or_unplanned()
                for p, part in zip(node.p, parts, strict=True)
            ]
            return self._fold(_point(0, 0.0), branches, np.maximum, np.add)
        lengths = np.maximum if isinstance(node, Parallel) else np.add
        return self._fold(_point(0, 1.0), parts, lengths, np.multiply)

    def _of_loop(self, q: float, do: Frontier, redo: Frontier) -> Frontier:
        round_length = int(do.length[0] + redo.length[0])
        count = min(
            self._problem.max_iterations or _MOST_ITERATIONS,
            ceil(log(_NEGLIGIBLE) / log(q)) if q else 1,
            self._beyond // round_length + 1 if round_length else _MOST_ITERATIONS,
            max(1, min(_MOST_ITERATIONS, self._work_left // (4 * _WORK_OF_A_STEP))),
        )
        varied = self._problem.plan == "per-iteration"
        loop = (self._varied_iterations if varied else self._alike_iterations)(q, do, redo, count)
        if count == self._problem.max_iterations:
            return loop
        # Further iterations take at least this long, and add at most the chance of reaching them.
        longer = np.maximum(loop.length, min(do.length[0] + count * round_length, self._beyond))
        return _pareto(
            np.append(loop.length, longer),
            np.append(loop.feasibility, np.minimum(loop.feasibility + q**count, 1.0)),
            lambda i: loop.plan(i % len(loop)),
        )

    def _alike_iterations(self, q: float, do: Frontier, redo: Frontier, count: int) -> Frontier:
        do, redo = self._affordable(do, redo, count)
        first, second, rounds = np.indices((len(do), len(redo), count)).reshape(3, -1)
        again = q * do.feasibility[first] * redo.feasibility[second]
        series = np.cumsum((again**rounds).reshape(-1, count), axis=1).ravel()
        length = (rounds + 1.0) * do.length[first] + rounds * redo.length[second].astype(float)
        return _pareto(
            np.minimum(length, self._beyond).astype(np.int64),
            (1 - q) * do.feasibility[first] * series,
            lambda i: repeat(_planned(do, first[i]), _planned(redo, second[i]), int(rounds[i]) + 1),
        )

    def _varied_iterations(self, q: float, do: Frontier, redo: Frontier, count: int) -> Frontier:
        one_round = self._fold(_point(0, 1.0), [redo, do], np.add, np.multiply).or_unplanned()
        # Horner's rule, so the last round is folded in first.
        rounds = self._fold(
            _point(0, 1 - q), [one_round] * (count - 1), np.add, lambda a, b: 1 - q + q * a * b
        )

        def parts_of_rounds(point: int) -> Plan:
            planned = takewhile(bool, reversed(_planned(rounds, point).parts))
            return Plan(tuple(part for pair in planned if pair for part in pair.parts))

        rest = Frontier(rounds.length, rounds.feasibility, parts_of_rounds)
        loop = self._fold(_point(0, 1.0), [do, rest], np.add, np.multiply)

        @cache
        def flattened(point: int) -> Plan:
            first, others = _planned(loop, point).parts
            return Plan((first, *(others.parts if others else ())))

        return Frontier(loop.length, loop.feasibility, flattened)

    def _fold(
        self,
        total: Frontier,
        parts: Iterable[Frontier],
        lengths: Callable[[Times, Times], Times],
        chances: Callable[[Chances, Chances], Chances],
    ) -> Frontier:
        """Join the parts to `total` one by one. A point's plan has one part for each."""
        trail: list[tuple[Frontier, NDArray[np.int64], NDArray[np.int64]]] = []
        for whole_part in parts:
            before, part = self._affordable(total, whole_part)
            length = np.minimum(lengths(before.length[:, None], part.length), self._beyond).ravel()
            feasibility = chances(before.feasibility[:, None], part.feasibility).ravel()
            kept = _undominated(length, feasibility)
            earlier, own = np.divmod(kept, len(part))
            earlier = np.searchsorted(total.feasibility, before.feasibility[earlier])
            trail.append((part, own, earlier))
            total = Frontier(length[kept], feasibility[kept], total.plan)

        @cache  # so that the iterations of nested loops share their parts
        def plan(point: int) -> Plan:
            chosen = []
            for part, own, earlier in reversed(trail):
                chosen.append(part.plan(own[point]))
                point = earlier[point]
            return Plan(tuple(reversed(chosen)))

        return Frontier(total.length, total.feasibility, plan)

    def _affordable(self, a: Frontier, b: Frontier, times: int = 1) -> tuple[Frontier, Frontier]:
        """Both, thinned until the allowance can pay for all their pairs, `times` over."""
        pairs = max(self._work_left // _STEPS_AHEAD // times, 16)
        a = a.thinned(max(isqrt(pairs), pairs // len(b)))
        b = b.thinned(pairs // len(a))
        self._work_left -= len(a) * len(b) * times + _WORK_OF_A_STEP
        return a, b


def _planned(frontier: Frontier, point: int) -> Plan:
    plan = frontier.plan(point)
    assert plan is not None
    return plan
