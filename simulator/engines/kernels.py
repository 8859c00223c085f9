"""The rules of a run as Boolean logic: each word holds 64 runs, and each row many words.

The innermost loops all go along one row, which lets the compiler use vector instructions.
"""

import numpy as np

from scenarios.compiled import in_place_kernel, inner_kernel, kernel
from simulator.draws import GAMMA, MULTIPLIERS, WORD, Bits
from simulator.engines.outcomes import Integers, Reason
from simulator.engines.program import LEAVE, OUTAGE, Events, Exits, Slots

# Numba turns arithmetic on mixed signs into floats, so every constant has to be unsigned.
_NONE, _ONE = np.uint64(0), np.uint64(1)
_GAMMA, _FIRST, _SECOND = map(np.uint64, (GAMMA, *MULTIPLIERS))
_WORD_STRIDE = np.uint64(WORD * GAMMA % 2**WORD)
_BRANCH, _ITERATIONS, _BLOCKED, _PREEMPTED = map(int, Reason)


@kernel
def random_word(counter: np.uint64) -> np.uint64:
    """`draws.mix`, compiled."""
    counter = (counter ^ (counter >> np.uint64(30))) * _FIRST
    counter = (counter ^ (counter >> np.uint64(27))) * _SECOND
    return counter ^ (counter >> np.uint64(31))


@kernel
def draw(
    sources: Integers, rows: Integers, streams: Bits, digits: Bits, first_word: int, wires: Bits
) -> None:
    """Fill the gates' wires. `digits[rows[gate], d]` is digit d of its threshold, by run."""
    words = wires.shape[1]
    first_wire = len(wires) - 2 * len(streams)
    undecided, below = np.empty(words, np.uint64), np.empty(words, np.uint64)
    for gate in range(len(streams)):
        source, row = sources[gate], rows[gate]
        left = _NONE
        for w in range(words):
            undecided[w], below[w] = wires[source, w], _NONE
            left |= undecided[w]
        for digit in range(WORD):
            if not left:
                break
            left = _NONE
            counter = streams[gate] + np.uint64(first_word * WORD + digit) * _GAMMA
            for w in range(words):
                ones, limit = random_word(counter), digits[row, digit, w]
                decided = undecided[w] & (ones ^ limit)
                below[w] |= decided & limit
                undecided[w] ^= decided
                left |= undecided[w]
                counter += _WORD_STRIDE
        taken = first_wire + 2 * gate
        for w in range(words):
            wires[taken, w] = below[w]
        for w in range(words):
            wires[taken + 1, w] = wires[source, w] ^ below[w]


@kernel
def time_exits(slots: Slots, exits: Exits, wires: Bits) -> tuple[Integers, Bits]:
    """The runs that leave their plan at each moment, by reason.

    Returns each moment's row in the second array, or -1 if no run leaves then.
    """
    words = wires.shape[1]
    rows = np.full(len(exits.moment_case), -1)
    leaving = np.empty((len(rows), 2, words), np.uint64)
    untimed = np.empty(words, np.uint64)
    used = 0
    for point in range(len(exits.case)):
        case, reason = exits.case[point], exits.reason[point]
        left = _NONE
        for w in range(words):
            untimed[w] = wires[exits.wire[point], w]
            left |= untimed[w]
        # Look back for the last needed slot that precedes the point, and then to the release.
        position, last = exits.first_slot[case], exits.first_slot[case + 1]
        while left:
            wire, moment = case, exits.release_moment[case]
            if position < last:
                slot = exits.latest_first[position]
                position += 1
                if (
                    slot >= exits.before[point]
                    or exits.slot_mirrored[slot] >= exits.mirrored[point]
                ):
                    continue
                wire, moment = slots.wire[slot], exits.end_moment[slot]
            if rows[moment] < 0:
                rows[moment] = used
                leaving[used] = _NONE
                used += 1
            row, left = rows[moment], _NONE
            for w in range(words):
                # An exit further left at the same moment keeps its reason.
                leaving[row, reason, w] |= (
                    untimed[w] & wires[wire, w] & ~leaving[row, 1 - reason, w]
                )
                untimed[w] &= ~wires[wire, w]
                left |= untimed[w]
    return rows, leaving


@kernel
def execute(
    slots: Slots, exits: Exits, events: Events, wires: Bits, release: bool
) -> tuple[Bits, Bits]:
    """Go through the events. Gives the feasible runs by case, and the others by reason and case."""
    cases, words = len(exits.release_moment), wires.shape[1]
    alive = wires[:cases].copy()
    failed = np.zeros((_PREEMPTED + 1, cases, words), np.uint64)
    failing = np.empty(words, np.uint64)
    holding = _NONE if release else ~_NONE  # the runs in which a failed case keeps its slots
    exit_rows, leaving = time_exits(slots, exits, wires)
    # For each resource, a linked list of the slots whose time has come and may not be over.
    resources = 0
    for resource in slots.resource:  # `max` of an array takes a second to compile
        resources = max(resources, resource + 1)
    newest = np.full(resources, -1)
    older = np.empty(len(slots.case), np.int64)

    def fail(case: int, reason: int) -> None:
        """The case fails in those runs of `failing` in which it has not failed before."""
        for w in range(words):
            failing[w] &= alive[case, w]
            alive[case, w] ^= failing[w]
            failed[reason, case, w] |= failing[w]

    def conflict(winner: int, loser: int, reason: int) -> None:
        first, second, case = slots.wire[winner], slots.wire[loser], slots.case[winner]
        for w in range(words):
            failing[w] = wires[first, w] & wires[second, w] & (alive[case, w] | holding)
        fail(slots.case[loser], reason)

    def is_requested(slot: int) -> bool:
        wire, case, requested = slots.wire[slot], slots.case[slot], _NONE
        for w in range(words):
            requested |= wires[wire, w] & (alive[case, w] | holding)
        return bool(requested)

    def start(slot: int, now: int) -> None:
        """Unlink the slots that have ended, yield to higher priority, and pre-empt lower."""
        newer, rival = slot, newest[slots.resource[slot]]
        newest[slots.resource[slot]] = slot
        while rival >= 0:
            if slots.end[rival] > now:
                older[newer], newer = rival, rival
                if rival < slot:
                    conflict(rival, slot, _BLOCKED)
            rival = older[rival]
        older[newer] = -1
        rival = older[slot]
        while rival >= 0:
            if slot < rival:
                conflict(slot, rival, _PREEMPTED)
            rival = older[rival]

    for event in range(len(events.time)):
        now, kind, subject = events.time[event], events.kind[event], events.subject[event]
        if kind == LEAVE:
            if exit_rows[subject] >= 0:
                for reason in (_BRANCH, _ITERATIONS):
                    for w in range(words):
                        failing[w] = leaving[exit_rows[subject], reason, w]
                    fail(exits.moment_case[subject], reason)
        elif kind == OUTAGE:
            for w in range(words):
                failing[w] = wires[slots.wire[subject], w]
            fail(slots.case[subject], _BLOCKED)
        elif is_requested(subject):
            start(subject, now)
    return alive, failed


@in_place_kernel
def count_needed(slots: Slots, wires: Bits) -> int:
    """How many slots are needed, in all runs together."""
    count = _NONE
    for wire in slots.wire:
        for w in range(wires.shape[1]):
            count += _count_bits(wires[wire, w])
    return int(count)


@kernel
def lowest_bit(word: np.uint64) -> int:
    """The position of the lowest bit that is set."""
    return int(np.int64(_count_bits(~word & (word - _ONE))))


@inner_kernel
def _count_bits(word: np.uint64) -> np.uint64:
    # Adds up pairs, then nibbles, then bytes. The compiler makes one instruction of it.
    pairs, nibbles = np.uint64(0x3333333333333333), np.uint64(0x0F0F0F0F0F0F0F0F)
    word -= (word >> _ONE) & np.uint64(0x5555555555555555)
    word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
    word = (word + (word >> np.uint64(4))) & nibbles
    return (word * np.uint64(0x0101010101010101)) >> np.uint64(56)
