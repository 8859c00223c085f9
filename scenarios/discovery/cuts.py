"""Cutting traces into parts that are independent, so that a tree may draw each on its own."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import fsum
from math import log as ln

import numpy as np
from scipy.sparse.csgraph import connected_components

from scenarios.logs import Trace, Variants
from scenarios.logs.arrays import Flags, Integers

_SIGNIFICANT = 3.5  # standard errors; high, as hundreds of pairs of traits are compared
_PLAIN, _PLAIN_GAP = 0.8, 0.05  # a correlation, and a gap, that count even among few cases
_NATS_A_NODE = 2.0  # about what it takes to name one of a few activities
_EITHER_ORDER = 0.05  # the rarer order's share, for two activities to be parallel
_LENGTHS = (0.1, 0.25, 0.4, 0.55, 0.7, 0.8, 0.9, 0.95)  # quantiles at which lengths are compared


class Positions:
    """Where each activity (column) first and last stands in each distinct trace (row)."""

    def __init__(self, variants: Variants) -> None:
        self.traces = list(variants)
        self.cases = np.array(list(variants.values()), np.int64)
        self.names = sorted(set().union(*self.traces))
        self.length = np.array(list(map(len, self.traces)), np.int64)
        numbers = {name: number for number, name in enumerate(self.names)}
        activity = np.array([numbers[name] for trace in self.traces for name in trace], np.int64)
        row = np.arange(len(self.traces)).repeat(self.length)
        position = np.arange(len(row)) - (np.cumsum(self.length) - self.length)[row]
        self.first = self.length[:, None].repeat(len(self.names), axis=1)  # the end, if absent
        self.last, self.times = np.full_like(self.first, -1), np.zeros_like(self.first)
        np.minimum.at(self.first, (row, activity), position)
        np.maximum.at(self.last, (row, activity), position)
        np.add.at(self.times, (row, activity), 1)

    def traits(self, has: Flags, length: Integers, opening: Integers | None = None) -> Flags:
        """What plans tell apart in a part: its activities, its length and how it opens."""
        order = np.argsort(length, kind="stable")
        reached = np.cumsum(self.cases[order]) / self.cases.sum()
        limits = np.unique([0, *length[order][reached.searchsorted(_LENGTHS)]])
        columns = [has, length[:, None] <= limits]
        if opening is not None:
            columns.append((opening[:, None] == np.unique(opening)) & (length[:, None] > 0))
        return np.hstack(columns)

    @cached_property
    def description(self) -> float:
        return _description(dict(zip(self.traces, self.cases.tolist(), strict=True)))

    def whole_traits(self) -> Flags:
        return self.traits(self.times > 0, self.length)


@dataclass(frozen=True)
class Cutter:
    """Finds cuts in the parts of a log of so many `cases`.

    `tolerance` is how far the chance of two traits together may be from the product of their
    chances. A part that few cases reach can do less harm, and is allowed more.
    """

    cases: int
    tolerance: float

    def in_sequence(self, log: Positions) -> list[Variants] | None:
        """Heads and tails. A head runs as long as its trace stays among the early activities."""
        present = log.times > 0
        order = np.argsort(log.cases @ (log.first * present) / (log.cases @ present), kind="stable")
        ends = np.minimum.accumulate(log.first[:, order[::-1]], axis=1)[:, ::-1]
        opening = log.first.argmin(axis=1)
        for before, end in pairwise(ends.T):
            if np.array_equal(before, end) or not end.any():
                continue
            heads = log.traits(log.first < end[:, None], end, opening)
            following = (log.first == end[:, None]).argmax(axis=1)
            tails = log.traits(log.last >= end[:, None], log.length - end, following)
            if self._independent(heads, tails, log.cases):
                cuts = list(zip(log.traces, end.tolist(), strict=True))
                parts: list[Variants] = [
                    _counted((trace[:at] for trace, at in cuts), log.cases),
                    _counted((trace[at:] for trace, at in cuts), log.cases),
                ]
                if sum(map(_description, parts)) <= log.description + 1e-6:
                    return parts
        return None

    def in_parallel(self, log: Positions) -> list[Variants] | None:
        """The traces of each group of activities that begin in either order with all others."""
        present = log.times > 0
        before = np.array(
            [log.cases @ ((own[:, None] < log.first) & present) for own in log.first.T]
        )
        free = np.minimum(before, before.T) >= np.maximum(2, _EITHER_ORDER * (before + before.T))
        count, group = connected_components(~free, directed=False)
        for own in (group == number for number in range(count if count > 1 else 0)):
            sides = [log.traits(present[:, s], log.times[:, s].sum(axis=1)) for s in (own, ~own)]
            if self._independent(sides[0], sides[1], log.cases):
                names = {name for name, inside in zip(log.names, own, strict=True) if inside}
                return [
                    _counted(
                        (tuple(a for a in trace if (a in names) == side) for trace in log.traces),
                        log.cases,
                    )
                    for side in (True, False)
                ]
        return None

    def in_rounds(self, variants: Variants) -> tuple[Variants, Mapping[int, int]] | None:
        """For traces that open alike: the rounds that open so, and how many cases have how many."""
        iterations: Counter[int] = Counter()
        contexts: Counter[tuple[Trace, Trace, bool]] = Counter()
        for trace, cases in variants.items():
            starts = [at for at, name in enumerate(trace) if name == trace[0]]
            own = [trace[start:end] for start, end in pairwise([*starts, len(trace)])]
            iterations[len(own)] += cases
            for number, (one, following) in enumerate(pairwise([*own, ()])):
                contexts[one, following, number == 0] += cases
        if max(iterations) == 1:
            return None
        weights = np.array(list(contexts.values()))
        these, those, is_first = zip(*contexts, strict=True)
        rounds = _counted(iter(these), weights)
        known = Positions({**rounds, (): 0})
        traits, rows = known.whole_traits(), {trace: row for row, trace in enumerate(known.traces)}
        ones, nexts = (traits[[rows[t] for t in side]] for side in (these, those))
        around = np.column_stack([nexts, is_first])
        return (rounds, iterations) if self._independent(ones, around, weights) else None

    def _independent(self, ones: Flags, others: Flags, cases: Integers) -> bool:
        total = cases.sum()
        ones, others = (_telling(traits, cases) for traits in (ones, others))
        one, other = cases @ ones / total, cases @ others / total
        gap = np.abs((ones.T * (cases / total)) @ others - np.outer(one, other))
        correlation = gap / np.sqrt(np.outer(one * (1 - one), other * (1 - other)))
        harmful = gap > self.tolerance * np.sqrt(self.cases / total)
        significant = correlation * np.sqrt(total) > _SIGNIFICANT
        plain = (correlation > _PLAIN) & (gap > _PLAIN_GAP)
        return not (harmful & significant | plain).any()


def _description(variants: Variants) -> float:
    """The nats that it takes to write down the traces' prefix tree, and then each case's trace."""
    nodes, cases = 0, sum(variants.values())
    for before, trace in pairwise([(), *sorted(variants)]):
        differing = (at for at, name in enumerate(before) if name != trace[at])
        shared = next(differing, len(before))
        nodes += len(trace) - shared
    return _NATS_A_NODE * nodes - fsum(count * ln(count / cases) for count in variants.values())


def _telling(traits: Flags, cases: Integers) -> Flags:
    """The traits that at least two cases have, and two lack."""
    having = cases @ traits
    return traits[:, (having > 1) & (having < cases.sum() - 1)]


def _counted(traces: Iterator[Trace], cases: Integers) -> Counter[Trace]:
    counts: Counter[Trace] = Counter()
    for trace, count in zip(traces, cases.tolist(), strict=True):
        counts[trace] += count
    return counts
