"""Keeping pm4py's miner quick: two of its steps are done faster, and one is rationed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise
from typing import Any
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import shortest_path

from scenarios import limits
from scenarios.logs.notes import Notes


@contextmanager
def shortcuts(notes: Notes) -> Iterator[None]:
    """While this lasts, the miner finds the same tree sooner, or a looser one with a note."""
    from pm4py.algo.discovery.inductive.fall_through.activity_concurrent import (
        ActivityConcurrentUVCL,
    )

    search = _RationedSearch(ActivityConcurrentUVCL.apply)
    with (
        patch("pm4py.util.compression.util.discover_dfg_uvcl", directly_follows),
        patch("pm4py.objects.dfg.util.get_transitive_relations", transitive_relations),
        patch.object(ActivityConcurrentUVCL, "apply", search),
    ):
        yield
    if search.skipped:
        message = "Parts of the log too tangled to search for parallel work (see --keep-activity)"
        example = f"one of {search.skipped[0]} activities"
        notes.add("loose_tree", message, len(search.skipped), example)


class _RationedSearch:
    """The miner's search for one activity that is parallel to all others, within a limit.

    It cuts the log once for each activity, so its cost is counted as their number cubed. A count
    and not a clock, so that the same log always gives the same tree.
    """

    def __init__(self, search: Any) -> None:
        self.search = search
        self.effort_left = limits.MAX_MINING_EFFORT
        self.skipped: list[int] = []

    def __call__(self, log: Any, *others: Any) -> Any:
        size = len({activity for trace in log.data_structure for activity in trace})
        if size**3 > self.effort_left:
            self.skipped.append(size)
            return None
        self.effort_left -= size**3
        return self.search(log, *others)


def directly_follows(log: Mapping[tuple[int, ...], int]) -> Any:
    """The graph of pm4py's `discover_dfg_uvcl`."""
    from pm4py.objects.dfg.obj import DFG

    follows, pairs = DFG(), defaultdict[tuple[int, int], int](int)
    for trace, cases in log.items():
        for pair in pairwise(trace):
            pairs[pair] += cases
        if trace:
            follows.start_activities[trace[0]] += cases
            follows.end_activities[trace[-1]] += cases
    follows.graph.update(pairs)
    return follows


def transitive_relations(follows: Any) -> tuple[dict[int, set[int]], dict[int, set[int]]]:
    """For each activity, the others that can come before it, and those that can come after."""
    activities, edges = _matrix(follows)
    if not len(activities):
        return {}, {}
    reaches = np.isfinite(shortest_path(edges, unweighted=True))
    np.fill_diagonal(reaches, False)
    before, after = (
        {int(own): set(activities[row].tolist()) for own, row in zip(activities, rows, strict=True)}
        for rows in (reaches.T, reaches)
    )
    return before, after


def _matrix(follows: Any) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """The activities in order, and which is directly followed by which."""
    pairs = np.array(list(follows.graph), dtype=np.int64).reshape(-1, 2)
    lone = np.array([*follows.start_activities, *follows.end_activities], dtype=np.int64)
    activities = np.union1d(pairs, lone)
    edges = np.zeros((len(activities), len(activities)), dtype=bool)
    edges[tuple(np.searchsorted(activities, pairs).T)] = True
    return activities, edges
