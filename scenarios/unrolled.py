"""A plan laid out flat beside its tree (the paper's unrolled-and-selected process tree)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from scenarios.plan import Plan, planned_parts
from scenarios.process import Process
from scenarios.tree import Activity, Choice, Loop, Node, Parallel, child_indices


@dataclass(frozen=True, slots=True)
class Step:
    """One planned copy of a tree node."""

    node: Node
    index: int  # of `node` in `walk(tree)`
    parts: tuple[int | None, ...]  # positions in `Unrolled.steps`; None for an unplanned branch
    slots: range  # the case's slots at or below this step
    reach: float  # the chance of a visit if control flow carries on past any failure


@dataclass(frozen=True)
class Unrolled:
    """A plan's steps, parents first. Slots are numbered left to right, as in `Case.slots`."""

    steps: tuple[Step, ...]

    @cached_property
    def activities(self) -> tuple[str, ...]:
        """Each slot's activity."""
        return tuple(step.node.name for step in self.steps if isinstance(step.node, Activity))

    @cached_property
    def need(self) -> tuple[float, ...]:
        """Each slot's chance of being needed (the paper's λ)."""
        return tuple(step.reach for step in self.steps if isinstance(step.node, Activity))

    @cached_property
    def predecessors(self) -> tuple[tuple[int, ...], ...]:
        """For each slot, the slots that must end directly before it. All have lower numbers."""
        found: list[tuple[int, ...]] = []

        def link(step: Step, before: tuple[int, ...]) -> tuple[int, ...]:
            if isinstance(step.node, Activity):
                found.append(before)
                return (step.slots.start,)
            parts = [part for part in self.parts(step) if part.slots]
            if parts and isinstance(step.node, Choice | Parallel):
                return tuple(last for part in parts for last in link(part, before))
            for part in parts:
                before = link(part, before)
            return before

        link(self.steps[0], ())
        return tuple(found)

    def parts(self, step: Step) -> list[Step]:
        """The planned steps directly below `step`."""
        return [self.steps[part] for part in step.parts if part is not None]

    def exclusive(self, first: int, second: int) -> bool:
        """Whether two slots lie in different branches of one choice."""
        step = self.steps[0]
        while below := [p for p in self.parts(step) if first in p.slots and second in p.slots]:
            step = below[0]
        return isinstance(step.node, Choice)


def part_chance(node: Node, position: int) -> float:
    """The chance that a visit of `node` goes on to the part of its plan at `position`."""
    if isinstance(node, Choice):
        return node.p[position]
    if isinstance(node, Loop):
        return node.chance_beyond((position + 1) // 2)
    return 1.0


def unroll(tree: Node, plan: Plan) -> Unrolled:
    """Lay `plan` out flat."""
    children = child_indices(tree)
    steps: dict[int, Step] = {}
    step_count = slot_count = 0

    def add(node: Node, index: int, plan: Plan, reach: float) -> int:
        nonlocal step_count, slot_count
        own, first_slot = step_count, slot_count
        step_count += 1
        slot_count += isinstance(node, Activity)
        parts: list[int | None] = []
        for position, (child, part) in enumerate(planned_parts(node, plan)):
            child_index = children[index][position % len(children[index])]
            chance = reach * part_chance(node, position)
            parts.append(None if part is None else add(child, child_index, part, chance))
        steps[own] = Step(node, index, tuple(parts), range(first_slot, slot_count), reach)
        return own

    add(tree, 0, plan, 1.0)
    return Unrolled(tuple(steps[position] for position in range(step_count)))


def unroll_each(processes: Sequence[Process], plans: Sequence[Plan]) -> tuple[Unrolled, ...]:
    """Lay out a plan for each case. Cases with one process and plan share one object."""
    kinds = list(zip(processes, plans, strict=True))
    laid_out = {(process, plan): unroll(process.tree, plan) for process, plan in set(kinds)}
    return tuple(map(laid_out.__getitem__, kinds))
