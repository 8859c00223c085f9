"""From the wires of a batch to each run's own list of needed slots, which is far shorter."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.compiled import in_place_kernel, kernel
from scenarios.spread import Floats
from simulator.draws import GAMMA, RANK_BITS, WORD, Bits
from simulator.engines.kernels import lowest_bit, random_word
from simulator.engines.outcomes import Integers
from simulator.engines.program import Exits

_ONE, _GAMMA, _SPARE_BITS = np.uint64(1), np.uint64(GAMMA), np.uint64(WORD - RANK_BITS)


class Needed(NamedTuple):
    """The needed slots of run r are the rows from `first[r]` to `first[r + 1]`."""

    first: Integers
    booking: NDArray[np.int32]  # rising within a run


def list_needed(wire_of: Integers, wires: Bits, runs: int) -> Needed:
    """`wire_of` has each booking's wire."""
    words = wires.T[:, wire_of].copy()  # so that those of 64 runs lie together
    first = np.zeros(len(words) * WORD + 1, np.int64)
    _count_by_run(words, first[1:])
    first = first.cumsum()
    booking = np.empty(first[-1], np.int32)
    _list_by_run(words, first.copy(), booking)
    return Needed(first[: runs + 1], booking)


@in_place_kernel
def _count_by_run(words: Bits, counts: Integers) -> None:
    for w in range(len(words)):
        for lane in range(WORD):
            count = np.uint64(0)
            for position in range(words.shape[1]):  # in vector instructions
                count += words[w, position] >> np.uint64(lane) & _ONE
            counts[w * WORD + lane] = count


@in_place_kernel
def _list_by_run(words: Bits, row: Integers, booking: NDArray[np.int32]) -> None:
    for w in range(len(words)):
        for position in range(words.shape[1]):
            word = words[w, position]
            while word:
                run = w * WORD + lowest_bit(word)
                booking[row[run]] = position
                row[run] += 1
                word &= word - _ONE


@kernel
def draw_ranks(streams: Bits, needed: Needed, first_run: int) -> Floats:
    """`Draws.rank` of each needed slot. `streams` has one for each booking."""
    ranks = np.empty(len(needed.booking))
    for run in range(len(needed.first) - 1):
        offset = np.uint64(first_run + run) * _GAMMA
        for row in range(needed.first[run], needed.first[run + 1]):
            bits = random_word(streams[needed.booking[row]] + offset) >> _SPARE_BITS
            ranks[row] = (np.int64(bits) + 0.5) * 0.5**RANK_BITS
    return ranks


@kernel
def leftmost_exits(exits: Exits, wires: Bits) -> Bits:
    """The runs in which each case leaves its plan, by the reason that stands furthest left."""
    left = np.zeros((2, len(exits.release_moment), wires.shape[1]), np.uint64)
    for point in range(len(exits.case)):
        case, reason = exits.case[point], exits.reason[point]
        for w in range(wires.shape[1]):
            left[reason, case, w] |= wires[exits.wire[point], w] & ~left[1 - reason, case, w]
    return left
