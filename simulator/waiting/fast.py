"""The compiled engine under `wait`. It draws control flow as for `hold`, and then real times."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.draws import WORD, Bits, rank_streams
from simulator.engines.fast import FastEngine
from simulator.engines.flow import Flow
from simulator.engines.outcomes import Integers, Outcomes, pack
from simulator.engines.program import Program
from simulator.waiting.durations import Curves, slot_spreads
from simulator.waiting.needed import Needed, draw_ranks, leftmost_exits, list_needed
from simulator.waiting.queues import real_starts
from simulator.waiting.rules import END_OF_TIME, Rules
from simulator.waiting.summary import summarise
from simulator.waiting.tables import Windows, list_bookings

# A batch has about so many needed slots, at 36 bytes each.
_BATCH_SLOTS = 2**18


@dataclass(frozen=True)
class FastWaitEngine:
    """Executes a schedule for many runs at once. It is safe to use from several threads."""

    rules: Rules
    program: Program
    flow: Flow
    bookings: NDArray[Any]
    streams: Bits  # by booking
    curves: Curves  # by booking
    batch_size: int

    @staticmethod
    def of(rules: Rules, seed: int) -> FastWaitEngine:
        """The engine that draws as the cases' own trees and spreads say."""
        schedule = rules.schedule
        held = FastEngine.of(schedule, "hold", seed)
        program, bookings = held.program, list_bookings(held.program)
        slots, order = program.slots, bookings["number"]
        streams = rank_streams(seed, program.cases, slots.case[order], slots.place[order])
        spreads, of_slot = slot_spreads(schedule)
        rows = sum(sum(plan.need) + 1 for plan in schedule.unrolled) + len(rules.closed)
        size = min(WORD * max(int(_BATCH_SLOTS / WORD / rows), 1), held.batch_size)
        curves = Curves.of(spreads, of_slot[order])
        return FastWaitEngine(rules, program, held.flow, bookings, streams, curves, size)

    def run(self, runs: range) -> Outcomes:
        def drawn(needed: Needed) -> Integers:
            return self.curves.at(needed.booking, draw_ranks(self.streams, needed, runs.start))

        return self.execute(self.flow(runs), len(runs), drawn)

    def execute(self, wires: Bits, runs: int, lasting: Callable[[Needed], Integers]) -> Outcomes:
        """The outcomes of a given control flow. `lasting` gives its needed slots' durations."""
        wire_of, closed, away = self._tables
        needed, cases = list_needed(wire_of, wires, runs), self.program.cases
        durations = lasting(needed)
        starts = real_starts(self.bookings, cases, closed, needed, durations)
        ends = np.minimum(starts + durations, END_OF_TIME)
        times = summarise(self.bookings, cases, away, needed, starts, ends)
        left = leftmost_exits(self.program.exits, wires)
        left[0] |= wires[:cases] ^ pack(np.ones(runs, bool))  # as for a trace that has no reading
        return self.rules.outcomes(left, times, len(starts))

    @cached_property
    def _tables(self) -> tuple[Integers, Windows, Windows]:
        scenario = self.rules.schedule.scenario
        return (
            self.program.slots.wire[self.bookings["number"]],
            Windows.of(self.rules.closed.values()),
            Windows.of(scenario.unavailable.get(name, ()) for name in scenario.resources),
        )
