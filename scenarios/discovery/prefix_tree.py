"""A prefix tree that shares whatever does not depend on the way that a case has come.

Traces are cut into independent parts, in sequence, in parallel or in rounds. Where there is no such
cut, they branch by their next activity, and each branch learns its own future. So the tree's
decisions are as independent as a plan's feasibility takes them to be.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from math import fsum, prod
from typing import NamedTuple

from scenarios.discovery.cuts import Cutter, Positions
from scenarios.discovery.fallback import Partial
from scenarios.discovery.replay import Replayer
from scenarios.discovery.rounds import loop_by_round
from scenarios.limits import MAX_TREE_DEPTH
from scenarios.logs import Trace, Variants
from scenarios.models.blocks import parallel, sequence
from scenarios.tree import Activity, Choice, Silent, walk

_DEEPEST = MAX_TREE_DEPTH - 10  # leaves room for the fallback and for parallel work
_MOST_DISCOUNT = 0.75  # the usual figure for absolute discounting (Ney, Essen and Kneser, 1994)
_NOTHING = Partial(Silent(), 0.0)


def prefix_tree(variants: Variants, tolerance: float) -> Partial:
    """The tree of the branches that several cases took. `tolerance` is that of a `Cutter`."""
    seen = Counter(variants.values())
    discount = min(_MOST_DISCOUNT, seen[1] / max(1, seen[1] + 2 * seen[2]))
    cutter = Cutter(sum(variants.values()), tolerance)
    learner = _Learner(cutter, discount)
    tree, coverage = learner.learn(variants := dict(sorted(variants.items())), 1)
    explains = Replayer(tree).fits
    common = {trace: cases for trace, cases in variants.items() if explains(trace)}
    if not 0 < len(common) < len(variants):
        return Partial(tree, coverage)
    # An odd trace is often odd in several parts, and would be counted as lost in each of them.
    tree, coverage = learner.learn(common, 1)
    return Partial(tree, coverage * sum(common.values()) / cutter.cases)


class _Learner(NamedTuple):
    cutter: Cutter
    # Taken off the count of each path. Lean plans pick the paths that were seen most, which are
    # partly those that were lucky; Good and Turing showed by how much.
    discount: float

    def learn(self, variants: Variants, depth: int) -> Partial:
        stages: list[Partial] = []
        rest: Variants | None = variants
        while rest is not None:
            stage, rest = self._stage(rest, depth + 1)
            stages.append(stage)
        return Partial(sequence(s.tree for s in stages), prod(s.coverage for s in stages))

    def _stage(self, variants: Variants, depth: int) -> tuple[Partial, Variants | None]:
        """How the traces begin, and what is left of them then."""
        if len(variants) == 1:
            return Partial(sequence(map(Activity, next(iter(variants))))), None
        if depth > _DEEPEST:
            return _NOTHING, None
        log = Positions(variants)
        if parts := self.cutter.in_sequence(log):
            return self.learn(parts[0], depth), parts[1]
        if parts := self.cutter.in_parallel(log):
            one, other = (self.learn(part, depth + 1) for part in parts)
            return Partial(parallel([one.tree, other.tree]), one.coverage * other.coverage), None
        if len({trace[:1] for trace in variants}) > 1:
            return self._branches(variants, depth), None
        if rounds := self.cutter.in_rounds(variants):
            return self._loop(self.learn(rounds[0], depth + 1), rounds[1]), None
        rest = {trace[1:]: cases for trace, cases in variants.items()}
        return Partial(Activity(next(iter(variants))[0])), rest

    def _loop(self, do: Partial, iterations: Mapping[int, int]) -> Partial:
        loop = loop_by_round(do.tree, Silent(), iterations)
        return Partial(loop, loop.chance_through(do.coverage, 1.0))

    def _branches(self, variants: Variants, depth: int) -> Partial:
        groups: dict[Trace, dict[Trace, int]] = defaultdict(dict)
        for trace, cases in variants.items():
            groups[trace[:1]][trace] = cases
        branches = []
        for group in groups.values():
            if (cases := sum(group.values())) > 1:
                tree, coverage = self.learn(group, depth + 1)
                ends = not any(isinstance(node, Choice) for node in walk(tree))
                if (weight := cases * coverage - self.discount * ends) > 0:
                    branches.append((tree, weight, cases))
        if not branches:
            return _NOTHING
        trees, weights, counts = zip(*sorted(branches, key=lambda b: -b[1]), strict=True)
        total = fsum(weights)
        odds = tuple(weight / total for weight in weights)
        tree = Choice(trees, odds, counts) if len(trees) > 1 else trees[0]
        return Partial(tree, total / sum(variants.values()))
