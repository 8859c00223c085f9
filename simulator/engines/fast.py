"""The compiled engine. Booked times are fixed, so a run is Boolean logic over a list of events."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scenarios.schedule import Schedule
from scenarios.tree import Node, walk
from simulator.draws import ALL_BITS, WORD, Bits, case_keys, mix, split_chances, thresholds
from simulator.engines import kernels
from simulator.engines.outcomes import Integers, Outcomes, pack, word_count
from simulator.engines.program import Program, build_program
from simulator.options import Policy

# The control flow of a batch of runs: for each wire of a program, the runs that it carries.
Flow = Callable[[range], Bits]
# The chance of each split of the tree (rows) in a batch of runs (columns, or one for all).
Chances = Callable[[range], NDArray[np.float64]]

# A batch should fit the processor's cache, but short rows waste its vector instructions.
_BATCH_WORDS = 2**20
_LEAST_WORDS, _MOST_WORDS = 8, 256
_NO_TIMES = np.empty((0, 0), np.int64)


@dataclass(frozen=True)
class FastEngine:
    """Executes a schedule for many runs at once. It is safe to use from several threads."""

    program: Program
    flow: Flow
    policy: Policy

    @staticmethod
    def of(schedule: Schedule, policy: Policy, seed: int) -> FastEngine:
        """The engine that draws as the schedule's own scenario says."""
        program = build_program(schedule)
        flow = drawn_flow(program, seed, fixed_chances(walk(schedule.scenario.tree)))
        return FastEngine(program, flow, policy)

    @cached_property
    def batch_size(self) -> int:
        digits = WORD * len(np.unique(self.program.gates.split))
        words = _BATCH_WORDS // (self.program.wires + len(self.program.slots.case) + digits)
        return WORD * min(max(1 << words.bit_length() >> 1, _LEAST_WORDS), _MOST_WORDS)

    def run(self, runs: range) -> Outcomes:
        return self.execute(self.flow(runs), len(runs))

    def execute(self, wires: Bits, runs: int, failed_at: Integers = _NO_TIMES) -> Outcomes:
        """The outcomes of a given control flow. `failed_at[case, run]` gets each failure's time."""
        slots, exits, events = self.program.slots, self.program.exits, self.program.events
        release = self.policy == "release"
        feasible, failed = kernels.execute(slots, exits, events, wires, release, failed_at)
        return Outcomes(runs, feasible, failed, kernels.count_needed(slots, wires))


def fixed_chances(nodes: Iterable[Node]) -> Chances:
    """The probabilities of a tree's `nodes`, in the order of `walk`, for every run."""
    chances = np.array([chance for node in nodes for chance in split_chances(node)], float)
    return lambda _: chances[:, None]


def drawn_flow(program: Program, seed: int, chances: Chances) -> Flow:
    """Control flow with the same decisions as `simulator.draws` makes."""
    used, renumbered = np.unique(program.gates.split, return_inverse=True)
    gates = program.gates._replace(split=renumbered)
    streams = mix(case_keys(seed, program.cases)[gates.case] ^ gates.place)

    def flow(runs: range) -> Bits:
        words = word_count(len(runs))
        wires = np.empty((program.wires, words), np.uint64)
        wires[: program.cases] = pack(np.ones(len(runs), bool))
        digits = _binary_digits(thresholds(chances(runs)[used]), words)
        kernels.draw(gates, streams, digits, runs.start // WORD, wires)
        return wires

    return flow


def _binary_digits(limits: Bits, words: int) -> Bits:
    """Thresholds by split and run, as words by split and digit, the highest digit first."""
    ones = np.unpackbits(limits.astype(">u8")[..., None].view(np.uint8), axis=2).swapaxes(1, 2)
    if limits.shape[1] == 1:
        return np.repeat(ones * np.uint64(ALL_BITS), words, axis=2)
    return pack(ones)
