"""The ways to learn a tree that discovery compares."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from scenarios.discovery.fallback import Partial, with_fallback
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

Arrange = Callable[[Node], Node]  # puts work that overlaps in parallel


class Candidate(NamedTuple):
    """`handicap` is the share of work that it must save, to be worth being harder to read.

    One that has no `own_shape` only sets the odds of the tree that was mined or given.
    """

    name: str
    learn: Callable[[Variants], Node]
    handicap: float = 0.0
    own_shape: bool = False
    in_reserve: bool = False  # slow to learn, so tried only where the best is not true


def of_shape(name: str, shape: Replayer) -> list[Candidate]:
    """The simplest comes first."""
    return [
        Candidate(name, lambda variants: Fit(shape, variants).tree()),
        Candidate(f"{name}, odds by round", lambda v: Fit(shape, v).tree(by_round=True), 0.05),
    ]


def of_own_shapes(sample: Variants, arrange: Arrange) -> list[Candidate]:
    """Trees for the common cases, with a fallback for the others."""
    filtered = cache(lambda: Replayer(arrange(mine_tree(sample, _NOISE, Notes()))))

    def without_noise(variants: Variants) -> Node:
        common = {trace: cases for trace, cases in variants.items() if filtered().fits(trace)}
        share = sum(common.values()) / sum(variants.values())
        return with_fallback(Partial(Fit(filtered(), common).tree(by_round=True), share), variants)

    def by_prefixes(tolerance: float, variants: Variants) -> Node:
        tree, coverage = prefix_tree(variants, tolerance)
        return with_fallback(Partial(arrange(tree), coverage), variants)

    return [
        Candidate("inductive, noise filtered", without_noise, 0.1, own_shape=True),
        Candidate("prefix tree", partial(by_prefixes, _COARSE), 0.1, own_shape=True),
        Candidate("finer prefix tree", partial(by_prefixes, _FINE), 0.1, True, in_reserve=True),
    ]


def with_tuning(candidate: Candidate, planner: Planner) -> Candidate:
    return candidate._replace(
        name=candidate.name.removesuffix(", odds by round") + ", odds tuned",
        learn=lambda variants: tuned(candidate.learn(variants), variants, planner),
        handicap=candidate.handicap + 0.05,
    )
