"""Probabilities that are known only as well as a log's counts allow.

Each run draws them from their posterior under Jeffreys' prior, the same for all its cases. At
level x the log counts as x times smaller, so level 1 is the log as it was.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from scenarios.tree import Choice, Loop, Node, walk
from simulator.draws import split_chances
from simulator.engines.fast import Chances, fixed_chances
from simulator.results.stress import StressResult
from simulator.worlds.trials import Trials

_PRIOR_COUNT = 0.5


def uncertain_probabilities(trials: Trials, levels: Iterable[float]) -> Iterator[StressResult]:
    tree = trials.schedule.scenario.tree
    for level in levels:
        chances = (
            _posterior(tree, level, trials.options.seed) if level else fixed_chances(walk(tree))
        )
        label = "as the log's counts allow" if level == 1 else f"from a log {level:g} times smaller"
        yield trials.result("probabilities", level, label, trials.totals_with(chances))


def counted(tree: Node) -> list[bool]:
    """For each choice and loop, whether it has counts."""
    return [node.counts is not None for node in walk(tree) if isinstance(node, Choice | Loop)]


def _posterior(tree: Node, level: float, seed: int) -> Chances:
    """Broken into splits, a Dirichlet distribution is a row of independent beta distributions."""
    modelled = fixed_chances(walk(tree))
    shapes = [shape for node in walk(tree) for shape in _beta_shapes(node, level)]
    uncertain = [split for split, shape in enumerate(shapes) if shape]
    taken, passed = np.array([shape for shape in shapes if shape]).reshape(-1, 2).T[:, :, None]

    def chances(runs: range) -> NDArray[np.float64]:
        random = np.random.default_rng([seed, runs.start])
        drawn = np.repeat(modelled(runs), len(runs), axis=1)
        drawn[uncertain] = random.beta(taken, passed, (len(uncertain), len(runs)))
        return drawn

    return chances


def _beta_shapes(node: Node, level: float) -> list[tuple[float, float] | None]:
    if not isinstance(node, Choice | Loop) or node.counts is None:
        return [None] * len(split_chances(node))
    # Only the counts' sum is used, so that probabilities edited after discovery are respected.
    shares = node.p if isinstance(node, Choice) else (node.q, 1 - node.q)
    weights = [share * sum(node.counts) / level + _PRIOR_COUNT for share in shares]
    return [(weights[split], sum(weights[split + 1 :])) for split in range(len(weights) - 1)]
