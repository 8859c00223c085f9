"""A plan as a program that draws one path through it, and touches only what the path visits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scenarios.tree import Activity, Choice, Loop, Parallel
from scenarios.unrolled import Step, Unrolled
from solvers.model.arrays import Ints, Table
from solvers.model.plans import CompiledPlan

# SKIP goes to the instruction `value` with its `chance`. FORK and NEXT begin two parallel parts,
# and JOIN ends them. LEAVE marks the case as having left its plan.
SLOT, SKIP, FORK, NEXT, JOIN, LEAVE, END = range(7)
INSTRUCTION = np.dtype(
    [("kind", np.int64), ("value", np.int64), ("chance", np.float64)], align=True
)


class Paths(NamedTuple):
    code: Table
    entry: Ints  # by case: its first instruction

    @classmethod
    def of(cls, plans: Sequence[CompiledPlan]) -> "Paths":
        rows: list[tuple[int, int, float]] = []
        entries: dict[CompiledPlan, int] = {}
        for plan in dict.fromkeys(plans):
            entries[plan] = len(rows)
            _Writer(plan.unrolled, rows).write(plan.unrolled.steps[0])
            rows.append((END, 0, 0.0))
        return cls(np.array(rows, INSTRUCTION), np.array([entries[plan] for plan in plans]))


class _Writer:
    def __init__(self, plan: Unrolled, rows: list[tuple[int, int, float]]) -> None:
        self._plan, self._rows = plan, rows

    def write(self, step: Step) -> None:
        node, parts = step.node, self._plan.parts(step)
        if isinstance(node, Activity):
            self._add(SLOT, step.slots.start)
        elif isinstance(node, Choice):
            self._choice(step, node)
        elif isinstance(node, Loop):
            self._loop(node, parts)
        elif isinstance(node, Parallel):
            for _ in parts[1:]:
                self._add(FORK)
            self.write(parts[0])
            for part in parts[1:]:
                self._add(NEXT)
                self.write(part)
                self._add(JOIN)
        else:
            for part in parts:
                self.write(part)

    def _choice(self, step: Step, node: Choice) -> None:
        """The likeliest branch is offered first, and the last one needs no draw."""
        branches = sorted(zip(node.p, step.parts, strict=True), key=lambda branch: -branch[0])
        branches = [branch for branch in branches if branch[0]]
        ends = []
        for number, (chance, part) in enumerate(branches, 1):
            later = sum(p for p, _ in branches[number:])
            passes = [self._add(SKIP, chance=later / (later + chance))] if later else []
            if part is None:
                self._add(LEAVE)
            else:
                self.write(self._plan.steps[part])
            ends += [self._add(SKIP, chance=1.0) for _ in passes]
            self._lead_here(passes)
        self._lead_here(ends)

    def _loop(self, node: Loop, parts: list[Step]) -> None:
        ends = []
        for position, part in enumerate(parts):
            self.write(part)
            if position % 2 == 0:
                ends.append(self._add(SKIP, chance=1 - node.redo_chance(position // 2 + 1)))
        self._add(LEAVE)
        self._lead_here(ends)

    def _add(self, kind: int, value: int = 0, chance: float = 0.0) -> int:
        self._rows.append((kind, value, chance))
        return len(self._rows) - 1

    def _lead_here(self, skips: list[int]) -> None:
        for skip in skips:
            self._rows[skip] = SKIP, len(self._rows), self._rows[skip][2]
