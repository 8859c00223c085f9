"""The compiled engine. Booked times are fixed, so a run is Boolean logic over a list of events."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scenarios.schedule import Schedule
from simulator.draws import WORD, Bits, split_chances
from simulator.engines import kernels
from simulator.engines.flow import Chances, Flow, drawn_flow
from simulator.engines.outcomes import Outcomes
from simulator.engines.program import Program, build_program
from simulator.forest import Forest
from simulator.options import Policy

# A batch of 8 MiB should fit the processor's cache, and a row of 8 words fills its widest vectors.
# Backtests and uncertain probabilities seed each batch, so other sizes change a seed's figures.
_BATCH_WORDS = 2**20
_LEAST_WORDS, _MOST_WORDS = 8, 256


@dataclass(frozen=True)
class FastEngine:
    """Executes a schedule for many runs at once. It is safe to use from several threads."""

    program: Program
    flow: Flow
    policy: Policy
    batch_size: int

    @staticmethod
    def of(schedule: Schedule, policy: Policy, seed: int) -> FastEngine:
        """The engine that draws as the cases' own trees say."""
        forest = Forest(schedule)
        program = build_program(schedule, forest)
        chances = Chances.fixed([split_chances(node) for node in forest.nodes])
        flow = drawn_flow(program, seed, chances)
        return FastEngine(program, flow, policy, _batch_size(program, chances))

    def run(self, runs: range) -> Outcomes:
        return self.execute(self.flow(runs), len(runs))

    def execute(self, wires: Bits, runs: int) -> Outcomes:
        """The outcomes of a given control flow."""
        slots, exits, events = self.program.slots, self.program.exits, self.program.events
        release = self.policy == "release"
        feasible, failed = kernels.execute(slots, exits, events, wires, release)
        return Outcomes(runs, feasible, failed, kernels.count_needed(slots, wires))


def _batch_size(program: Program, chances: Chances) -> int:
    digits = WORD * len(np.unique(chances.rows(program.gates)))
    words = _BATCH_WORDS // (program.wires + len(program.slots.case) + digits)
    return WORD * min(max(1 << words.bit_length() >> 1, _LEAST_WORDS), _MOST_WORDS)
