"""Moving a tree's odds as little as it takes for its lean plans to promise what the log delivers.

A tree draws its decisions independently. Where real ones depend on each other, the counted odds
are each right and their product is wrong.
"""

from collections.abc import Iterator, Mapping
from itertools import count
from math import inf

import numpy as np

from scenarios.discovery.lean_plans import Planner, share_within
from scenarios.logs import Variants
from scenarios.plan import Plan
from scenarios.spread import Floats
from scenarios.tree import Choice, Loop, Node, child_indices, walk, with_children

_TARGETS = (0.4, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95)
_MOST_PASSES, _CLOSE_ENOUGH = 8, 0.005
_LONGEST_STEP = 0.5
_OWN_ROUNDS = 4  # a loop's first rounds are tuned apart from its later ones
# The price of moving the odds. On the 2017 loan log, 0.01 left an error of 1 point, and this 0.3.
_STIFFNESS = 0.003
_NUDGE = 1e-5


def tuned(tree: Node, variants: Variants, planner: Planner) -> Node:
    """Other odds have other lean plans, so each pass adds those to the plans that must be true."""
    odds = _Odds(tree)
    shifts = np.zeros(len(odds.information))
    delivered: dict[Plan, float] = {}
    best, least_error = tree, inf
    for _ in range(_MOST_PASSES):
        lean = dict(planner(tree, _TARGETS))
        delivered |= {p: share_within(tree, p, variants) for p in lean if p not in delivered}
        error = max(abs(delivered[plan] - promised) for plan, promised in lean.items())
        if error < least_error:
            best, least_error = tree, error
        if error < _CLOSE_ENOUGH:
            break
        for _ in range(2):
            shifts = _step(odds, shifts, delivered)
        tree = odds.shifted(shifts)
    return best


def _step(odds: "_Odds", shifts: Floats, delivered: Mapping[Plan, float]) -> Floats:
    """One step of Gauss and Newton's method."""
    nudged = shifts[:, None] + _NUDGE * np.eye(len(shifts), len(shifts) + 1, 1)
    promised = odds.promises(list(delivered), nudged)
    slopes = (promised[:, 1:] - promised[:, :1]) / _NUDGE
    missing = np.array(list(delivered.values())) - promised[:, 0]
    normal = slopes.T @ slopes + np.diag(_STIFFNESS * odds.information)
    wanted = np.linalg.solve(normal, slopes.T @ (missing + slopes @ shifts))
    return shifts + np.clip(wanted - shifts, -_LONGEST_STEP, _LONGEST_STEP)


class _Odds:
    """A tree's chances in a row, each of which a shift multiplies the odds of by e^shift."""

    def __init__(self, tree: Node) -> None:
        self._nodes, self._children = list(walk(tree)), child_indices(tree)
        self._rows: dict[int, slice] = {}
        chances: list[float] = []
        visits: list[float] = []
        self._add(0, 1.0, chances, visits)
        self._chances = np.array(chances)
        # Fisher's, per case: how much the log objects to a shift. It has a floor for rare nodes.
        self.information = np.array(visits) * self._chances * (1 - self._chances) + 1e-3

    def _add(self, index: int, seen: float, chances: list[float], visits: list[float]) -> None:
        node, first = self._nodes[index], len(chances)
        below = [1.0] * len(node.children)
        if isinstance(node, Choice):
            below = list(node.p)
            chances += node.p
            visits += [seen] * len(node.p)
        elif isinstance(node, Loop):
            rounds, mean = max(_OWN_ROUNDS, len(node.q_first)), node.mean_iterations()
            below = [mean, mean - 1]
            chances += map(node.redo_chance, range(1, rounds + 2))
            reached = [node.chance_beyond(done) for done in range(rounds)]
            visits += [seen * share for share in (*reached, max(0, mean - sum(reached)))]
        self._rows[index] = slice(first, len(chances))
        for child, share in zip(self._children[index], below, strict=True):
            self._add(child, seen * share, chances, visits)

    def _moved(self, shifts: Floats) -> dict[int, Floats]:
        """Each decision's chances (rows) under each column of `shifts`."""
        moved, weights = {}, self._chances[:, None] * np.exp(shifts)
        for index, rows in self._rows.items():
            own = weights[rows]
            if isinstance(self._nodes[index], Choice):
                moved[index] = own / own.sum(axis=0)
            elif len(own):
                moved[index] = own / (own + 1 - self._chances[rows, None])
        return moved

    def promises(self, plans: list[Plan], shifts: Floats) -> Floats:
        """Each plan's feasibility (rows) under each column of `shifts`."""
        moved, ones = self._moved(shifts), np.ones(shifts.shape[1])
        known: dict[tuple[int, Plan], Floats] = {}

        def feasibility(index: int, plan: Plan | None) -> Floats:
            if plan is None or not plan.parts:
                return ones * (plan is not None)
            if (index, plan) in known:
                return known[index, plan]
            node, below = self._nodes[index], self._children[index]
            parts = [feasibility(below[at % len(below)], p) for at, p in enumerate(plan.parts)]
            if isinstance(node, Loop):
                again = moved[index].take(range(plan.iterations), axis=0, mode="clip")
                onward = 1 - again[-1]
                for done in reversed(range(plan.iterations - 1)):
                    onward *= parts[2 * done + 1] * parts[2 * done + 2]
                    onward = 1 - again[done] + again[done] * onward
                chance = parts[0] * onward
            else:
                chance = (moved[index] * parts).sum(0) if index in moved else np.prod(parts, 0)
            return known.setdefault((index, plan), chance)

        return np.array([feasibility(0, plan) for plan in plans])

    def shifted(self, shifts: Floats) -> Node:
        moved = self._moved(shifts[:, None])

        def rebuilt(node: Node, indices: Iterator[int]) -> Node:
            index = next(indices)
            children = tuple(rebuilt(child, indices) for child in node.children)
            if isinstance(node, Choice):
                return Choice(children, tuple(moved[index][:, 0].tolist()), node.counts)
            if isinstance(node, Loop):
                *first, later = moved[index][:, 0].tolist()
                return Loop(children[0], children[1], later, node.counts, tuple(first))
            return with_children(node, children)

        return rebuilt(self._nodes[0], count())
