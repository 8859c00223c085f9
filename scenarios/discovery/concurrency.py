"""Parallel work that the order of starts hides, and starts and ends together show."""

from collections import Counter
from collections.abc import Iterator
from copy import copy
from functools import cache
from itertools import combinations, pairwise, product

import numpy as np
import pandas as pd

from scenarios.logs import EventLog, Variants
from scenarios.logs.arrays import Integers, micros
from scenarios.logs.notes import Notes
from scenarios.models.blocks import parallel, sequence
from scenarios.tree import Node, Parallel, Sequence, activities, with_children

_USUALLY = 0.5  # of the times that two activities meet in a case
_SLOPPY = 0.1  # an overlap of up to this share of the shorter event is only a hand-over
_STRAY = 0.02  # so few starts in the other order are exceptions
_MEETINGS = 3  # fewer say nothing, unless the log has no more cases
_NEIGHBOURS = 100  # an event is compared with so many later ones at most

_Pair = tuple[int, int]


class Overlaps:
    """How often two activities of one case are under way at once, in different hands."""

    def __init__(self, log: EventLog) -> None:
        events = log.events[log.events["start"] < log.events["end"]]
        case, cases = pd.factorize(events["case"])
        activity, names = pd.factorize(events["activity"])
        self._numbers = {name: number for number, name in enumerate(names.tolist())}
        self._least = max(1, min(_MEETINGS, len(cases)))
        self._by_case = cache(lambda one: np.bincount(case[activity == one], minlength=len(cases)))
        pairs = np.concatenate([np.empty((2, 0), "int64"), *_overlapping(events, case)], axis=1)
        # An event counts once for each other activity, however many of its events it overlaps.
        met = pd.DataFrame({"event": pairs.ravel(), "other": activity[pairs[::-1].ravel()]})
        met = met.drop_duplicates()
        counts = met.groupby([activity[met["event"]], "other"]).size()
        self._counts: dict[_Pair, int] = dict(zip(counts.index, counts.tolist(), strict=True))

    def __bool__(self) -> bool:
        return bool(self._counts)

    def share(self, first: Node, second: Node) -> float:
        """The least share of overlaps between an activity of `first` and one of `second`."""
        pairs = list(product(self._known(first), self._known(second)))
        if self._counts.keys().isdisjoint(pairs):
            return 0
        shares = []
        for one, other in pairs:
            meetings = int(np.minimum(self._by_case(one), self._by_case(other)).sum())
            overlaps = min(self._counts.get(pair, 0) for pair in ((one, other), (other, one)))
            if meetings >= self._least:
                shares.append(overlaps / meetings)
        return min(shares, default=0)

    def in_one_order(self, variants: Variants) -> "Overlaps":
        """Those of activities that do not follow each other both ways."""
        follows: Counter[tuple[int | None, int | None]] = Counter()
        for trace, cases in variants.items():
            for pair in pairwise(map(self._numbers.get, trace)):
                follows[pair] += cases
        fewer = copy(self)
        fewer._counts = {
            (one, other): count
            for (one, other), count in self._counts.items()
            for orders in [(follows[one, other], follows[other, one])]
            if min(orders) <= _STRAY * max(orders)
        }
        return fewer

    def _known(self, node: Node) -> list[int]:
        return [self._numbers[name] for name in activities(node) if name in self._numbers]


def _overlapping(events: pd.DataFrame, case: Integers) -> Iterator[Integers]:
    """The positions of events that overlap, as two rows."""
    start, end = micros(events["start"]), micros(events["end"])
    resource, nobody = pd.factorize(events["resource"])[0], (events["resource"] == "").to_numpy()
    one = np.arange(len(events))
    for step in range(1, _NEIGHBOURS + 1):
        one = one[one + step < len(events)]
        one = one[(case[one] == case[one + step]) & (start[one + step] < end[one])]
        other = one + step
        shorter = np.minimum(end[one] - start[one], end[other] - start[other])
        real = np.minimum(end[one], end[other]) - start[other] > _SLOPPY * shorter
        # One person's two activities share that person's time, so they still take their sum.
        apart = (resource[one] != resource[other]) | nobody[one]
        yield np.stack([one, other])[:, real & apart]


def with_concurrency(tree: Node, overlaps: Overlaps | None, notes: Notes) -> Node:
    """`tree` with the parts of its sequences in parallel where they usually overlap.

    That only allows more orders, so every trace that fitted still does.
    """
    if not overlaps:
        return tree
    freed: list[str] = []

    def rebuilt(node: Node) -> Node:
        parts = tuple(map(rebuilt, node.children))
        if isinstance(node, Sequence):
            pairs = combinations(range(len(parts)), 2)
            shares = {(i, j): overlaps.share(parts[i], parts[j]) for i, j in pairs}
            return _arranged(parts, {p: s for p, s in shares.items() if s >= _USUALLY}, freed)
        return parallel(parts) if isinstance(node, Parallel) else with_children(node, parts)

    found = rebuilt(tree)
    message = "Activities that start in order but usually overlap, made parallel"
    notes.add_names("concurrent_activities", message, set(freed))
    return found


def _arranged(parts: tuple[Node, ...], shares: dict[_Pair, float], freed: list[str]) -> Node:
    """`parts` in blocks that keep the order of every pair but those in `shares`."""

    def block(members: list[int]) -> Node:
        if len(members) == 1:
            return parts[members[0]]
        pairs = list(combinations(members, 2))
        while True:
            free = [pair for pair in pairs if pair in shares]
            spanned = {one for first, last in free for one in members if first < one <= last}
            stages = _groups(members, [pair for pair in pairwise(members) if pair[1] in spanned])
            if len(stages) > 1:
                return sequence(map(block, stages))
            branches = _groups(members, [pair for pair in pairs if pair not in shares])
            if len(branches) > 1:
                freed.extend(name for member in members for name in activities(parts[member]))
                return parallel(map(block, branches))
            # No tree has this order. Give up the least certain overlap, from the middle on ties.
            middle = members[0] + members[-1]
            del shares[min(free, key=lambda pair: (shares[pair], abs(sum(pair) - middle)))]

    return block(list(range(len(parts))))


def _groups(members: list[int], links: list[_Pair]) -> list[list[int]]:
    """The connected groups of `members`, all in order."""
    group = {member: {member} for member in members}
    for one, other in links:
        if group[one] is not group[other]:
            joined = group[one] | group[other]
            group |= dict.fromkeys(joined, joined)
    return [sorted(group[member]) for member in members if member == min(group[member])]
