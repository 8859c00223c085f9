"""One plan's control flow as a circuit of gates, each of which is one split.

A *wire* carries the runs that get to some point of the plan. Wire 0 carries all runs. Gate g
divides the runs of its source wire between wire 2g + 1 (taken) and wire 2g + 2 (passed over).
"""

from itertools import accumulate

import numpy as np

from scenarios.schedule import Schedule
from scenarios.tree import Activity, Choice, Loop, Parallel, walk
from scenarios.unrolled import Step, Unrolled
from simulator.draws import ROOT_PLACE, place_in, split_chances
from simulator.engines.outcomes import Failure
from simulator.plans import for_each_case

# `split` numbers the splits of the whole tree, in the order of `walk`.
GATE = np.dtype([("source", np.int64), ("split", np.int64), ("place", np.uint64)])
# `mirrored` is the slot's number if every parallel node is read from right to left.
SLOT = np.dtype([("wire", np.int64), ("place", np.uint64), ("mirrored", np.int64)])
# A point where runs leave the plan, at the node `index`. The slots that precede it are those that
# come before it in both readings: numbered under `before`, and mirrored under `mirrored`.
EXIT = np.dtype([(name, np.int64) for name in ("wire", "reason", "index", "before", "mirrored")])


class Circuit:
    """The gates (sources first), slots and exits (left to right) of a plan."""

    def __init__(self, plan: Unrolled, first_splits: list[int]) -> None:
        self._steps = plan.steps
        self._first_splits = first_splits
        self._gates: list[tuple[int, ...]] = []
        self._slots: list[tuple[int, ...]] = []
        self._exits: list[tuple[int, ...]] = []
        self._add(plan.steps[0], ROOT_PLACE, wire=0, mirrored=0)
        self.gates = np.array(self._gates, GATE)
        self.slots = np.array(self._slots, SLOT)
        self.exits = np.array(self._exits, EXIT)

    def _add(self, step: Step, place: int, wire: int, mirrored: int) -> None:
        node = step.node
        if isinstance(node, Activity):
            self._slots.append((wire, place, mirrored))
        laid = 0  # slots of the earlier parts
        for position, part in enumerate(step.parts):
            inner = place_in(place, position)
            entry = wire
            if isinstance(node, Choice) and position < len(step.parts) - 1:
                entry, wire = self._gate(wire, step, position, inner)
            elif isinstance(node, Loop) and position % 2:
                entry = wire = self._gate(wire, step, 0, inner)[0]
            if part is None:
                self._exit(entry, Failure.UNPLANNED_BRANCH, step, mirrored)
                continue
            size = len(self._steps[part].slots)
            offset = len(step.slots) - laid - size if isinstance(node, Parallel) else laid
            self._add(self._steps[part], inner, entry, mirrored + offset)
            laid += size
        if isinstance(node, Loop):
            again, _ = self._gate(wire, step, 0, place_in(place, len(step.parts)))
            self._exit(again, Failure.TOO_MANY_ITERATIONS, step, mirrored + laid)

    def _gate(self, source: int, step: Step, split: int, place: int) -> tuple[int, int]:
        self._gates.append((source, self._first_splits[step.index] + split, place))
        return 2 * len(self._gates) - 1, 2 * len(self._gates)

    def _exit(self, wire: int, reason: Failure, step: Step, mirrored: int) -> None:
        self._exits.append((wire, reason, step.index, len(self._slots), mirrored))


def build_circuits(schedule: Schedule) -> list[Circuit]:
    """Each case's circuit. Cases that share a plan share its circuit."""
    splits = (len(split_chances(node)) for node in walk(schedule.scenario.tree))
    first_splits = [0, *accumulate(splits)]
    return for_each_case(schedule, lambda plan: Circuit(plan, first_splits))
