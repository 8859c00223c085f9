"""Probabilities that are known only as well as a log's counts allow.

Each run draws them from their posterior under Jeffreys' prior, the same for all its cases. At
level x the log counts as x times smaller, so level 1 is the log as it was.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from scenarios.tree import Choice, Loop, Node
from simulator.draws import split_chances
from simulator.engines.flow import Chances
from simulator.results.stress import StressResult
from simulator.worlds.runner import StressRunner

_PRIOR_COUNT = 0.5  # Jeffreys' prior, for each outcome


def uncertain_probabilities(
    runner: StressRunner, levels: Iterable[float]
) -> Iterator[StressResult]:
    nodes = runner.forest.nodes
    modelled = Chances.fixed([split_chances(node) for node in nodes])
    for level in levels:
        chances = _posterior(nodes, modelled, level, runner.options.seed) if level else modelled
        label = "as the log's counts allow" if level == 1 else f"from a log {level:g} times smaller"
        yield runner.result("probabilities", level, label, runner.totals_with(chances))


def counted(nodes: list[Node]) -> list[bool]:
    """For each choice and loop, whether it has counts."""
    return [node.counts is not None for node in nodes if isinstance(node, Choice | Loop)]


def _posterior(nodes: list[Node], modelled: Chances, level: float, seed: int) -> Chances:
    """Broken into splits, a Dirichlet distribution is a row of independent beta distributions."""
    shapes = [shape for node in nodes for shape in _beta_shapes(node, level)]
    uncertain = [split for split, shape in enumerate(shapes) if shape]
    taken, passed = np.array([shape for shape in shapes if shape]).reshape(-1, 2).T[:, :, None]

    def in_runs(runs: range) -> NDArray[np.float64]:
        random = np.random.default_rng([seed, runs.start])
        drawn = np.repeat(modelled.in_runs(runs), len(runs), axis=1)
        drawn[uncertain] = random.beta(taken, passed, (len(uncertain), len(runs)))
        return drawn

    return modelled._replace(in_runs=in_runs)


def _beta_shapes(node: Node, level: float) -> list[tuple[float, float] | None]:
    if not isinstance(node, Choice | Loop) or node.counts is None:
        return [None] * len(split_chances(node))
    # Only the counts' sum is used, so that probabilities edited after discovery are respected.
    seen = sum(node.counts)
    if isinstance(node, Choice):
        return [*_dirichlet_splits(node.p, seen, level)]
    return [
        shape
        for again, share in zip(split_chances(node), _decision_shares(node), strict=True)
        for shape in _dirichlet_splits((again, 1 - again), seen * share, level)
    ]


def _dirichlet_splits(
    shares: tuple[float, ...], seen: float, level: float
) -> list[tuple[float, float]]:
    weights = [share * seen / level + _PRIOR_COUNT for share in shares]
    return [(weights[split], sum(weights[split + 1 :])) for split in range(len(weights) - 1)]


def _decision_shares(loop: Loop) -> list[float]:
    """How a loop's decisions divide among its splits. Fewer visits get to the later ones."""
    mean = loop.mean_iterations()
    early = [loop.chance_beyond(done) / mean for done in range(loop.steady_from - 1)]
    return [*early, max(1 - sum(early), 0)]
