"""What an engine reports of a batch of runs."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from simulator.draws import WORD, Bits

Integers = NDArray[np.int64]


class Reason(IntEnum):
    """The first thing that went wrong for a case."""

    UNPLANNED_BRANCH = 0
    TOO_MANY_ITERATIONS = 1
    BLOCKED = 2
    PREEMPTED = 3


class WaitReason(IntEnum):
    """Why a case is not on time under `wait`: the first of these that applies."""

    UNPLANNED_BRANCH = 0
    TOO_MANY_ITERATIONS = 1
    STARTED_LATE = 2
    DONE_LATE = 3


class Times(NamedTuple):
    """The real times of a batch under `wait`. A *wait* is from a booked start to the real one."""

    done: Integers  # by case and run: the end of its last needed slot, or 0 without any
    longest_wait: Integers  # by case and run
    occupied: Integers  # by case and run: for how long at least one of its slots is running
    overtime: Integers  # by resource and run: work within its unavailable windows
    waits: Integers  # of all needed slots that have a resource, run after run
    first_wait: Integers  # by run, with the number of waits at the end


@dataclass(frozen=True)
class Outcomes:
    """The fate of every case in every run of a batch."""

    runs: int
    feasible: Bits  # by case; under `wait`, on time
    failed: Bits  # by `Reason`, or `WaitReason`, and case
    needed_slots: int  # in all runs together
    times: Times | None = None  # under `wait`

    @property
    def real_times(self) -> Times:
        assert self.times is not None
        return self.times

    @cached_property
    def totals(self) -> Integers:
        """The number of feasible cases in each run."""
        smallest = np.min_scalar_type(len(self.feasible))  # narrow sums are much faster
        totals: NDArray[Any] = unpack(self.feasible, self.runs).sum(axis=0, dtype=smallest)
        return totals.astype(np.int64)


class Engine(Protocol):
    """Executes a schedule."""

    @property
    def batch_size(self) -> int:
        """How many runs to ask for at once: a multiple of 64."""

    def run(self, runs: range) -> Outcomes:
        """The outcomes of the runs with these numbers. The first is a multiple of 64."""


def word_count(runs: int) -> int:
    return -(-runs // WORD)


def pack(flags: NDArray[Any]) -> Bits:
    """Flags with one run a column, as words."""
    packed = np.zeros((*flags.shape[:-1], word_count(flags.shape[-1]) * 8), np.uint8)
    octets = np.packbits(flags, axis=-1, bitorder="little")
    packed[..., : octets.shape[-1]] = octets
    return packed.view(np.uint64)


def unpack(bits: Bits, runs: int) -> NDArray[np.uint8]:
    """Words as zeros and ones with one run a column."""
    return np.unpackbits(bits.view(np.uint8), axis=-1, count=runs, bitorder="little")


def count_runs(bits: Bits) -> Integers:
    """How many runs are set in each row."""
    counts: Integers = np.bitwise_count(bits).sum(axis=-1, dtype=np.int64)
    return counts
