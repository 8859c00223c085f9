"""How feasible a plan of each length can be, if every slot gets its fastest resource."""

from functools import cache
from itertools import takewhile
from math import ceil, isqrt, log

import numpy as np

from scenarios.plan import Plan, repeat
from scenarios.tree import Activity, Choice, Loop, Node, Parallel, Silent, walk
from solvers.budget import Budget
from solvers.exact.bounds.frontier import Chances, Frontier, Pairs, fold, pareto, single_point
from solvers.exact.timeline import NEVER
from solvers.problem import Problem

_NEGLIGIBLE = 1e-12
_FEWEST_ITERATIONS = 2
# Work is counted in pairs of points, so that the result does not depend on the machine.
_WORK = 4_000_000
_WORK_OF_A_STEP = 600
_STEPS_AHEAD = 30
_FEWEST_PAIRS = 16


class FrontierBuilder:
    """Builds the tree's frontier bottom-up. All its calls share one allowance of work."""

    def __init__(self, problem: Problem, budget: Budget, effort: int) -> None:
        self._problem = problem
        self._budget = budget
        self._work_left = _WORK * effort
        self._loops = sum(isinstance(node, Loop) for node in walk(problem.scenario.tree))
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
            return single_point(0, 1.0)
        if isinstance(node, Activity):
            fastest = self._problem.scenario.fastest[node.name]
            return single_point(min(fastest, self._beyond), 1.0)
        parts = [self._of(child) for child in node.children]
        if isinstance(node, Loop):
            return self._of_loop(node.q, *parts)
        if isinstance(node, Choice):
            branches = [
                Frontier(part.length, p * part.feasibility, part.plan).or_unplanned()
                for p, part in zip(node.p, parts, strict=True)
            ]
            return fold(0.0, branches, self._side_by_side, np.add)
        pair_up = self._side_by_side if isinstance(node, Parallel) else self._in_a_row
        return fold(1.0, parts, pair_up, np.multiply)

    def _of_loop(self, q: float, do: Frontier, redo: Frontier) -> Frontier:
        round_length = int(do.length[0] + redo.length[0])
        varied = self._problem.plan == "per-iteration"
        if varied:
            affordable = self._work_left // (_WORK_OF_A_STEP * (self._loops + 3))
        else:
            affordable = self._pairs_per_step // _FEWEST_PAIRS
        count = min(
            max(affordable, _FEWEST_ITERATIONS),
            self._problem.max_iterations or NEVER,
            ceil(log(_NEGLIGIBLE) / log(q)) if q else 1,
            self._beyond // round_length + 1 if round_length else NEVER,
        )
        loop = (self._varied_iterations if varied else self._alike_iterations)(q, do, redo, count)
        if count == self._problem.max_iterations:
            return loop
        # Further iterations take at least this long, and add at most the chance of reaching them.
        longer = np.maximum(loop.length, min(do.length[0] + count * round_length, self._beyond))
        return pareto(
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
        return pareto(
            np.minimum(length, self._beyond).astype(np.int64),
            (1 - q) * do.feasibility[first] * series,
            lambda i: repeat(do.planned(first[i]), redo.planned(second[i]), int(rounds[i]) + 1),
        )

    def _varied_iterations(self, q: float, do: Frontier, redo: Frontier, count: int) -> Frontier:
        one_round = fold(1.0, [redo, do], self._in_a_row, np.multiply).or_unplanned()

        def prepend(later: Chances, this: Chances) -> Chances:
            return 1 - q + q * this * later

        # The last round is folded in first, as in Horner's rule.
        rounds = fold(1 - q, [one_round] * (count - 1), self._in_a_row, prepend)

        def parts_of_rounds(point: int) -> Plan:
            planned = takewhile(bool, reversed(rounds.planned(point).parts))
            return Plan(tuple(part for pair in planned if pair for part in pair.parts))

        rest = Frontier(rounds.length, rounds.feasibility, parts_of_rounds)
        loop = fold(1.0, [do, rest], self._in_a_row, np.multiply)

        @cache
        def flattened(point: int) -> Plan:
            first, others = loop.planned(point).parts
            return Plan((first, *(others.parts if others else ())))

        return Frontier(loop.length, loop.feasibility, flattened)

    def _in_a_row(self, a: Frontier, b: Frontier) -> Pairs:
        a, b = self._affordable(a, b)
        first, second = np.indices((len(a), len(b))).reshape(2, -1)
        length = np.minimum(a.length[first] + b.length[second], self._beyond)
        return Pairs(a, b, first, second, length)

    def _side_by_side(self, a: Frontier, b: Frontier) -> Pairs:
        a, b = (each.thinned(self._pairs_per_step) for each in (a, b))
        self._spend(len(a) + len(b))
        length = np.union1d(a.length, b.length)
        length = length[length >= max(a.length[0], b.length[0])]
        return Pairs(a, b, a.last_within(length), b.last_within(length), length)

    def _affordable(self, a: Frontier, b: Frontier, times: int = 1) -> tuple[Frontier, Frontier]:
        """Both, thinned until the allowance can pay for all their pairs, `times` over."""
        pairs = max(self._pairs_per_step // times, _FEWEST_PAIRS)
        a = a.thinned(max(isqrt(pairs), pairs // len(b)))
        b = b.thinned(pairs // len(a))
        self._spend(len(a) * len(b) * times)
        return a, b

    @property
    def _pairs_per_step(self) -> int:
        return max(self._work_left // _STEPS_AHEAD, _FEWEST_PAIRS)

    def _spend(self, pairs: int) -> None:
        self._work_left = 0 if self._budget.spent else self._work_left - pairs - _WORK_OF_A_STEP
