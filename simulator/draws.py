"""The random decisions and durations of a run, as a pure function of seed, run, case and place.

A *place* names one copy of a node in the endlessly unrolled tree, so it does not depend on any
plan. Two schedules, two engines or two worlds therefore see the same random numbers.

Every decision is a *split* in two: a loop goes round again or not, and a choice offers its
branches one by one. A split is taken if a uniform 64-bit number lies below its threshold. The
numbers of 64 runs are made together, one binary digit a word, for as long as any is undecided.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from scenarios.process import Process
from scenarios.tree import Choice, Loop, Node, walk

Bits = NDArray[np.uint64]  # the last axis holds 64 runs a word, the first run in the lowest bit
Splits = tuple[float, ...]
Key = TypeVar("Key", int, Bits)

WORD = 64
ALL_BITS = (1 << WORD) - 1
ROOT_PLACE = 0
RANK_BITS = 52  # so that a float holds the middle between two ranks

# SplitMix64 (Steele, Lea and Flood 2014), whose n-th output needs none of the earlier ones.
GAMMA = 0x9E3779B97F4A7C15
MULTIPLIERS = (0xBF58476D1CE4E5B9, 0x94D049BB133111EB)


def mix(key: Key) -> Key:
    """Scramble 64 bits."""
    bits: Any = key  # NumPy's type stubs would make signed numbers of these
    bits = (bits ^ (bits >> 30)) * MULTIPLIERS[0] & ALL_BITS
    bits = (bits ^ (bits >> 27)) * MULTIPLIERS[1] & ALL_BITS
    return cast(Key, bits ^ (bits >> 31))


@lru_cache(maxsize=2**16)  # SimPy asks for the same places in every run; the size only caps memory
def place_in(parent: int, position: int) -> int:
    """The place of the part at `position` of the node at `parent`, counted as in a plan."""
    return mix(parent + (position + 1) * GAMMA & ALL_BITS)


def case_keys(seed: int, cases: int) -> Bits:
    """A key for each case position. Mixed with a place, it starts that place's random stream."""
    return mix(
        np.arange(cases, dtype=np.uint64) * np.uint64(GAMMA) + np.uint64(mix(~int(seed) & ALL_BITS))
    )


def rank_streams(seed: int, cases: int, case: NDArray[np.int64], place: Bits) -> Bits:
    """The random streams of the durations of slots, each given by its `case` and `place`."""
    return mix(mix(case_keys(seed, cases)[case] ^ place))  # twice, unlike a split's at that place


def split_chances(node: Node) -> Splits:
    """The chance of taking each split of `node`, once the earlier ones were passed over.

    A loop has a split after each iteration. The last chance here holds for all later ones.
    """
    if isinstance(node, Loop):
        return tuple(map(node.redo_chance, range(1, node.steady_from + 1)))
    if isinstance(node, Choice):
        remaining = list(accumulate(reversed(node.p)))[::-1]
        return tuple(
            p / rest if p else 0.0 for p, rest in zip(node.p[:-1], remaining, strict=False)
        )
    return ()


def thresholds(chances: NDArray[np.float64]) -> Bits:
    """Chances as 64-bit fractions."""
    scaled = np.ldexp(np.where(chances < 1, chances, 0), WORD).astype(np.uint64)
    return np.where(chances < 1, scaled, np.uint64(ALL_BITS))


class Draws:
    """The decisions of one case in one run. Nodes are given by their index in `walk(tree)`."""

    __slots__ = ("_key", "_lane", "_taken", "_thresholds", "_word")

    def __init__(self, limits: list[list[int]], key: int, run: int, taken: dict[int, int]) -> None:
        self._thresholds = limits
        self._key = key
        self._word, self._lane = divmod(run, WORD)
        self._taken = taken  # by place, shared among the runs of one word

    def branch(self, index: int, place: int) -> int:
        """The branch that the choice at `place` takes."""
        for position, threshold in enumerate(self._thresholds[index]):
            if self._takes(place_in(place, position), threshold):
                return position
        return len(self._thresholds[index])

    def repeats(self, index: int, place: int, position: int) -> bool:
        """Whether the loop at `place` goes on to the redo-part at `position`."""
        limits = self._thresholds[index]
        return self._takes(place_in(place, position), limits[min(position // 2, len(limits) - 1)])

    def rank(self, place: int) -> float:
        """Where in (0, 1) the duration of the slot at `place` lies among all that it can have."""
        run = self._word * WORD + self._lane
        bits = mix(mix(mix(self._key ^ place)) + run * GAMMA & ALL_BITS)
        return ((bits >> WORD - RANK_BITS) + 0.5) * 0.5**RANK_BITS

    def _takes(self, place: int, threshold: int) -> bool:
        taken = self._taken.get(place)
        if taken is None:
            taken = self._taken[place] = self._runs_below(place, threshold)
        return taken >> self._lane & 1 == 1

    def _runs_below(self, place: int, threshold: int) -> int:
        stream = mix(self._key ^ place)
        below, undecided = 0, ALL_BITS
        for digit in range(WORD):
            ones = mix(stream + (self._word * WORD + digit) * GAMMA & ALL_BITS)
            if threshold >> (WORD - 1 - digit) & 1:
                below |= undecided & ~ones
                undecided &= ones
            else:
                undecided &= ~ones
            if not undecided:
                break
        return below


def draw_runs(processes: Sequence[Process], seed: int, runs: range) -> Iterator[list[Draws]]:
    """For each of `runs`, the draws of every case. `processes` has one for each case."""
    limits = {
        process: [thresholds(np.array(split_chances(node))).tolist() for node in walk(process.tree)]
        for process in set(processes)
    }
    keys = case_keys(seed, len(processes)).tolist()
    shared: list[dict[int, int]] = []
    for run in runs:
        if not shared or run % WORD == 0:
            shared = [{} for _ in keys]
        yield [
            Draws(limits[process], key, run, taken)
            for process, key, taken in zip(processes, keys, shared, strict=True)
        ]
