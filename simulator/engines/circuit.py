"""One plan's control flow as a circuit of gates, each of which is one split.

A *wire* carries the runs that get to some point of the plan. Wire 0 carries all runs. Gate g
divides the runs of its source wire between wire 2g + 1 (taken) and wire 2g + 2 (passed over).
"""

import numpy as np

from scenarios.schedule import Schedule
from scenarios.tree import Activity, Choice, Loop, Parallel
from scenarios.unrolled import Step, Unrolled
from simulator.draws import ROOT_PLACE, place_in
from simulator.engines.outcomes import Reason
from simulator.forest import Forest
from simulator.plans import for_each_case

# `node` is numbered as in the forest, and `split` counts its branches or iterations from 0.
GATE = np.dtype(
    [("source", np.int64), ("node", np.int64), ("split", np.int64), ("place", np.uint64)]
)
# `mirrored` is the slot's number if every parallel node is read from right to left.
# `strand` numbers the innermost parallel branch that it lies in, and is 0 outside all.
SLOT = np.dtype(
    [("wire", np.int64), ("place", np.uint64), ("mirrored", np.int64), ("strand", np.int64)]
)
# A point where runs leave the plan, at a `node`. The slots that precede it are those that
# come before it in both readings: numbered under `before`, and mirrored under `mirrored`.
EXIT = np.dtype([(name, np.int64) for name in ("wire", "reason", "node", "before", "mirrored")])


class Circuit:
    """The gates (sources first), slots and exits (left to right) of a plan."""

    def __init__(self, plan: Unrolled, numbers: list[int]) -> None:
        self._steps = plan.steps
        self._numbers = numbers
        self._gates: list[tuple[int, ...]] = []
        self._slots: list[tuple[int, ...]] = []
        self._exits: list[tuple[int, ...]] = []
        self._add(plan.steps[0], ROOT_PLACE, wire=0, mirrored=0, strand=0)
        self.gates = np.array(self._gates, GATE)
        self.slots = np.array(self._slots, SLOT)
        self.exits = np.array(self._exits, EXIT)

    def _add(self, step: Step, place: int, wire: int, mirrored: int, strand: int) -> None:
        node = step.node
        if isinstance(node, Activity):
            self._slots.append((wire, place, mirrored, strand))
        laid = 0  # slots of the earlier parts
        for position, part in enumerate(step.parts):
            inner = place_in(place, position)
            entry = wire
            if isinstance(node, Choice) and position < len(step.parts) - 1:
                entry, wire = self._gate(wire, step, position, inner)
            elif isinstance(node, Loop) and position % 2:
                entry = wire = self._gate(wire, step, position // 2, inner)[0]
            if part is None:
                self._exit(entry, Reason.UNPLANNED_BRANCH, step, mirrored)
                continue
            size = len(self._steps[part].slots)
            offset = len(step.slots) - laid - size if isinstance(node, Parallel) else laid
            within = part if isinstance(node, Parallel) else strand
            self._add(self._steps[part], inner, entry, mirrored + offset, within)
            laid += size
        if isinstance(node, Loop):
            beyond = len(step.parts)
            again, _ = self._gate(wire, step, beyond // 2, place_in(place, beyond))
            self._exit(again, Reason.TOO_MANY_ITERATIONS, step, mirrored + laid)

    def _gate(self, source: int, step: Step, split: int, place: int) -> tuple[int, int]:
        self._gates.append((source, self._numbers[step.index], split, place))
        return 2 * len(self._gates) - 1, 2 * len(self._gates)

    def _exit(self, wire: int, reason: Reason, step: Step, mirrored: int) -> None:
        self._exits.append((wire, reason, self._numbers[step.index], len(self._slots), mirrored))


def build_circuits(schedule: Schedule, forest: Forest) -> list[Circuit]:
    """Each case's circuit. Cases that share a plan share its circuit."""
    return for_each_case(
        schedule, lambda case: Circuit(schedule.unrolled[case], forest.numbers[case])
    )
