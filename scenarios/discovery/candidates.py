"""The ways to learn a tree that discovery compares."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from scenarios.discovery.concurrency import Overlaps, with_concurrency
from scenarios.discovery.fallback import Partial, any_order, with_fallback
from scenarios.discovery.lean_plans import Planner
from scenarios.discovery.mining import mine_tree
from scenarios.discovery.prefix_tree import prefix_tree
from scenarios.discovery.probabilities import Fit
from scenarios.discovery.replay import Replayer
from scenarios.discovery.tuning import tuned
from scenarios.logs import Variants
from scenarios.logs.notes import Notes
from scenarios.tree import Node

_NOISE = 0.2  # the usual threshold of the inductive miner's filter
# On the public logs, tolerances from 0.003 to 0.01 gave much the same tree.
_COARSE, _FINE = 0.03, 0.005


class Candidate(NamedTuple):
    """`handicap` is the share of work that it must save, to be worth being harder to read.

    One that has no `own_shape` only sets the odds of the tree that was mined or given.
    """

    name: str
    learn: Callable[[Variants], Node]
    handicap: float = 0.0
    own_shape: bool = False
    in_reserve: bool = False  # slow to learn, so tried only where the best is not true


def of_shape(name: str, shape: Callable[[], Replayer]) -> list[Candidate]:
    """The simplest comes first."""
    return [
        Candidate(name, lambda v: Fit(shape(), v).tree()),
        Candidate(f"{name}, odds by round", lambda v: Fit(shape(), v).tree(by_round=True), 0.05),
    ]


def of_own_shapes(sample: Variants, overlaps: Overlaps | None, planner: Planner) -> list[Candidate]:
    """Trees for the common cases, with a fallback for the others."""
    # A prefix tree has a branch for each order. Made parallel, each would take the other's cases.
    ordered = overlaps and overlaps.in_one_order(sample)
    filtered = cache(
        lambda: Replayer(with_concurrency(mine_tree(sample, _NOISE, Notes()), overlaps, Notes()))
    )

    def without_noise(variants: Variants) -> Partial:
        common = {trace: cases for trace, cases in variants.items() if filtered().fits(trace)}
        share = sum(common.values()) / sum(variants.values())
        return Partial(Fit(filtered(), common).tree(by_round=True), share)

    def by_prefixes(tolerance: float, variants: Variants) -> Partial:
        tree, coverage = prefix_tree(variants, tolerance)
        return Partial(with_concurrency(tree, ordered, Notes()), coverage)

    def candidate(name: str, common: Callable[[Variants], Partial]) -> Candidate:
        return Candidate(name, lambda v: with_fallback(common(v), v), 0.1, own_shape=True)

    return [
        candidate("inductive, noise filtered", without_noise),
        candidate("prefix tree", partial(by_prefixes, _COARSE)),
        candidate("finer prefix tree", partial(by_prefixes, _FINE))._replace(in_reserve=True),
        with_tuning(Candidate("any order", any_order, 0.1, True, in_reserve=True), planner),
    ]


def with_tuning(candidate: Candidate, planner: Planner) -> Candidate:
    return candidate._replace(
        name=candidate.name.removesuffix(", odds by round") + ", odds tuned",
        learn=lambda variants: tuned(candidate.learn(variants), variants, planner),
        handicap=candidate.handicap + 0.05,
    )
