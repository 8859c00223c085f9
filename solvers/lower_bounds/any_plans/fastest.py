"""How feasible a plan of each length can be, if every slot gets its fastest resource."""

from collections.abc import Callable
from functools import cache, partial
from itertools import cycle, takewhile
from math import isqrt

import numpy as np

from scenarios.plan import Plan, repeat
from scenarios.process import Process
from scenarios.tree import Activity, Choice, Loop, Node, Parallel, Silent, walk
from solvers.budget import Budget
from solvers.lower_bounds.any_plans.frontier import (
    LengthFrontier,
    Pairs,
    fold,
    pareto,
    single_point,
)
from solvers.model.arrays import NEVER, Floats
from solvers.model.model import Model
from solvers.work import charge

_NEGLIGIBLE = 1e-12  # far under the tolerance of a target
_FEWEST_ITERATIONS = 2
# Work is counted in pairs of points, so that the result does not depend on the machine. Less of
# it only weakens the bound. The allowance takes about a quarter of a second.
_WORK = 4_000_000
_WORK_OF_A_STEP = 600  # NumPy's overhead for joining two frontiers, in pairs
_STEPS_AHEAD = 30  # one step may use this part of what is left, so that some always remains
_FEWEST_PAIRS = 16


class FrontierBuilder:
    """Builds one process's frontier bottom-up. All its calls share one allowance of work."""

    def __init__(self, model: Model, process: Process, budget: Budget, effort: float) -> None:
        self._model, self._process = model, process
        self._budget = budget
        self._work_left = int(_WORK * effort)
        self._loops = sum(isinstance(node, Loop) for node in walk(process.tree))
        self._beyond = 0

    @property
    def exhausted(self) -> bool:
        return self._work_left <= 0

    def up_to(self, limit: int) -> LengthFrontier:
        """The frontier, with every length over `limit` counted as `limit + 1`."""
        self._beyond = limit + 1
        return self._of(self._process.tree)

    def _of(self, node: Node) -> LengthFrontier:
        if isinstance(node, Silent):
            return single_point(0, 1.0)
        if isinstance(node, Activity):
            fastest = self._process.fastest[node.name]
            return single_point(min(fastest, self._beyond), 1.0)
        parts = [self._of(child) for child in node.children]
        if isinstance(node, Loop):
            return self._of_loop(node, *parts)
        if isinstance(node, Choice):
            branches = [
                LengthFrontier(part.length, p * part.feasibility, part.plan).or_unplanned()
                for p, part in zip(node.p, parts, strict=True)
            ]
            return fold(0.0, zip(branches, cycle([np.add])), self._side_by_side)
        pair_up = self._side_by_side if isinstance(node, Parallel) else self._in_a_row
        return _all_of(parts, pair_up)

    def _of_loop(self, loop: Loop, do: LengthFrontier, redo: LengthFrontier) -> LengthFrontier:
        round_length = int(do.length[0] + redo.length[0])
        varied = self._model.plan == "per-iteration"
        if varied:
            affordable = self._work_left // (_WORK_OF_A_STEP * (self._loops + 3))
        else:
            affordable = self._pairs_per_step // _FEWEST_PAIRS
        count = min(
            max(affordable, _FEWEST_ITERATIONS),
            self._model.max_iterations or NEVER,
            loop.iterations_leaving(_NEGLIGIBLE),
            self._beyond // round_length + 1 if round_length else NEVER,
        )
        cut = (self._varied_iterations if varied else self._alike_iterations)(loop, do, redo, count)
        if count == self._model.max_iterations:
            return cut
        # Further iterations take at least this long, and add at most the chance of reaching them.
        longer = np.maximum(cut.length, min(do.length[0] + count * round_length, self._beyond))
        return pareto(
            np.append(cut.length, longer),
            np.append(cut.feasibility, (cut.feasibility + loop.chance_beyond(count)).clip(max=1)),
            lambda i: cut.plan(i % len(cut)),
        )

    def _alike_iterations(
        self, loop: Loop, do: LengthFrontier, redo: LengthFrontier, count: int
    ) -> LengthFrontier:
        do, redo = self._affordable(do, redo, count)
        first, second, rounds = np.indices((len(do), len(redo), count)).reshape(3, -1)
        ends_after = -np.diff([loop.chance_beyond(iterations) for iterations in range(count + 1)])
        again = do.feasibility[first] * redo.feasibility[second]
        series = np.cumsum((again**rounds).reshape(-1, count) * ends_after, axis=1).ravel()
        length = (rounds + 1.0) * do.length[first] + rounds * redo.length[second].astype(float)
        return pareto(
            np.minimum(length, self._beyond).astype(np.int64),
            do.feasibility[first] * series,
            lambda i: repeat(do.planned(first[i]), redo.planned(second[i]), int(rounds[i]) + 1),
        )

    def _varied_iterations(
        self, loop: Loop, do: LengthFrontier, redo: LengthFrontier, count: int
    ) -> LengthFrontier:
        one_round = _all_of([redo, do], self._in_a_row).or_unplanned()

        def prepend(q: float, later: Floats, this: Floats) -> Floats:
            return 1 - q + q * this * later

        # The last round is folded in first, as in Horner's rule.
        joins = (partial(prepend, loop.redo_chance(n)) for n in range(count - 1, 0, -1))
        rounds = fold(1 - loop.redo_chance(count), zip(cycle([one_round]), joins), self._in_a_row)

        def parts_of_rounds(point: int) -> Plan:
            planned = takewhile(bool, reversed(rounds.planned(point).parts))
            return Plan(tuple(part for pair in planned if pair for part in pair.parts))

        rest = LengthFrontier(rounds.length, rounds.feasibility, parts_of_rounds)
        whole = _all_of([do, rest], self._in_a_row)

        @cache
        def flattened(point: int) -> Plan:
            first, others = whole.planned(point).parts
            return Plan((first, *(others.parts if others else ())))

        return LengthFrontier(whole.length, whole.feasibility, flattened)

    def _in_a_row(self, a: LengthFrontier, b: LengthFrontier) -> Pairs:
        a, b = self._affordable(a, b)
        first, second = np.indices((len(a), len(b))).reshape(2, -1)
        length = np.minimum(a.length[first] + b.length[second], self._beyond)
        return Pairs(a, b, first, second, length)

    def _side_by_side(self, a: LengthFrontier, b: LengthFrontier) -> Pairs:
        a, b = (each.thinned(self._pairs_per_step) for each in (a, b))
        self._spend(len(a) + len(b))
        length = np.union1d(a.length, b.length)
        length = length[length >= max(a.length[0], b.length[0])]
        return Pairs(a, b, a.last_within(length), b.last_within(length), length)

    def _affordable(
        self, a: LengthFrontier, b: LengthFrontier, times: int = 1
    ) -> tuple[LengthFrontier, LengthFrontier]:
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
        charge(9e-8 * (pairs + _WORK_OF_A_STEP))
        self._work_left = 0 if self._budget.spent else self._work_left - pairs - _WORK_OF_A_STEP


def _all_of(
    parts: list[LengthFrontier], pair_up: Callable[[LengthFrontier, LengthFrontier], Pairs]
) -> LengthFrontier:
    return fold(1.0, zip(parts, cycle([np.multiply])), pair_up)
