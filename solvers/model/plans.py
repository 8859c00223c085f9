"""One plan of one process in the model's numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scenarios.tree import Choice
from scenarios.unrolled import Step, Unrolled
from solvers.model.arrays import NONE, Ints, columns
from solvers.model.regions import RegionTree

BRANCH = columns("parent node choice_node slots slots_end choice choice_end")


@dataclass(frozen=True, eq=False)
class CompiledPlan:
    """Each slot's activity, need, predecessors and exclusions. Equal cases share one of these."""

    unrolled: Unrolled
    activity_numbers: Mapping[str, int]
    first_node: int = 0  # the model's number for the root of the process's tree

    def __len__(self) -> int:
        return len(self.unrolled.activities)

    @cached_property
    def activity(self) -> Ints:
        """Each slot's activity."""
        return np.array([self.activity_numbers[a] for a in self.unrolled.activities], np.int64)

    @cached_property
    def region_tree(self) -> RegionTree:
        """Which slots are needed together, and with what chance."""
        return RegionTree(self.unrolled)

    @cached_property
    def links(self) -> Ints:
        """Rows of a slot and one that directly follows it, sorted by the latter."""
        before = self.unrolled.predecessors
        rows = [(first, slot) for slot, firsts in enumerate(before) for first in firsts]
        return np.array(rows, np.int64).reshape(-1, 2)

    @cached_property
    def branches(self) -> tuple[Ints, Ints]:
        """Rows of `BRANCH`, and each slot's innermost one.

        Only choices with slots in several branches have them. A row gives the branch that it lies
        in, and the tree's node and the slots of itself and of its whole choice.
        """
        plan, innermost = self.unrolled, np.full(len(self), NONE)
        rows: list[tuple[int, ...]] = []
        pending: list[tuple[Step, int]] = [(plan.steps[0], NONE)]
        while pending:
            step, parent = pending.pop()
            parts = [part for part in plan.parts(step) if part.slots]
            for part in parts:
                branch = parent
                if isinstance(step.node, Choice) and len(parts) > 1:
                    branch, own, whole = len(rows), part.slots, step.slots
                    nodes = self.first_node + part.index, self.first_node + step.index
                    rows.append((parent, *nodes, own.start, own.stop, whole.start, whole.stop))
                    innermost[own.start : own.stop] = branch
                pending.append((part, branch))
        return np.array(rows, np.int64).reshape(-1, len(BRANCH.names or ())), innermost
