"""Keeping pm4py's miner quick: two of its steps are done faster, and one is rationed."""

import os
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from itertools import pairwise
from typing import Any
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import shortest_path

from scenarios import limits
from scenarios.logs.notes import Notes

_mining = threading.Lock()  # pm4py holds the interpreter, so taking turns costs nothing


@contextmanager
def shortcuts(notes: Notes) -> Iterator[None]:
    """While this lasts, the miner finds the same tree sooner, or a looser one with a note.

    pm4py calls these steps by their global names, so no subclass can replace them. They are
    swapped for one thread at a time, and other threads still get pm4py's own.
    """
    with _mining, ExitStack() as swaps:
        for switch in ("PM4PY_SHOW_PROGRESS_BAR", "PM4PY_SHOW_INTERNAL_WARNINGS"):
            os.environ.setdefault(switch, "False")
        # Loading pm4py takes seconds, which only mining should pay.
        from pm4py.algo.discovery.inductive.fall_through.activity_concurrent import (
            ActivityConcurrentUVCL,
        )
        from pm4py.objects.dfg import util as graphs
        from pm4py.util.compression import util as logs

        search = _RationedSearch(ActivityConcurrentUVCL.apply)
        swaps.enter_context(_swapped(logs, "discover_dfg_uvcl", directly_follows))
        swaps.enter_context(_swapped(graphs, "get_transitive_relations", transitive_relations))
        swaps.enter_context(_swapped(ActivityConcurrentUVCL, "apply", search))
        yield
    if search.skipped:
        message = "Parts of the log too tangled to search for parallel work (see `keep_activity`)"
        example = f"one of {search.skipped[0]} activities"
        notes.add("loose_tree", message, len(search.skipped), example)


def _swapped(owner: Any, name: str, ours: Callable[..., Any]) -> AbstractContextManager[object]:
    theirs, thread = getattr(owner, name), threading.get_ident()

    def either(*arguments: Any, **keywords: Any) -> Any:
        return (ours if threading.get_ident() == thread else theirs)(*arguments, **keywords)

    return patch.object(owner, name, either)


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
