"""Everything that one case could plan within a horizon: its tree, unrolled as far as fits."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from scenarios.plan import Plan
from scenarios.process import Process
from scenarios.tree import Activity, Choice, Loop, Node, Parallel, Sequence, child_indices, walk
from solvers.model.arrays import NONE
from solvers.model.model import Model

_MOST_COPIES = 2000  # for all cases of a process; it leaves room for 400 slots
_DEEPEST_REGION = 150  # regions are walked recursively


class TooLargeError(Exception):
    """The model would take too long to build or too much memory."""


@dataclass(eq=False)
class Region:
    """The root, a branch or a loop's further round: slots that are planned and needed together.

    The paper's per-case plans give one value to all regions with the same `decision`, which is a
    node's number and a branch or round. Without one, the region is planned whenever its parent is.
    """

    parent: Region | None
    decision: tuple[int, int] | None
    depth: int
    slots: list[Copy] = field(default_factory=list)
    draws: list[Draw] = field(default_factory=list)
    too_long: list[tuple[int, int]] = field(default_factory=list)  # decisions that do not fit here
    cut_short: bool = False  # a loop could go on from here, but is taken to stop

    def walk(self) -> Iterator[Region]:
        yield self
        for draw in self.draws:
            for _, region in draw.regions:
                yield from region.walk()


@dataclass(eq=False)
class Draw:
    """A random decision. It enters one of the regions, leaves the plan, or `stays` without any."""

    regions: list[tuple[float, Region]]
    stays: float = 0.0


@dataclass(eq=False)
class Copy:
    """One copy of a tree node. Any plan takes `head` before it and `tail` after it, or more."""

    node: Node
    region: Region
    head: int
    tail: int
    parts: list[Copy | None] = field(default_factory=list)  # as in a plan
    activity: int = NONE  # of a slot, by the model's number

    def selected(self, planned: Callable[[Region], bool]) -> tuple[Plan, list[Copy]]:
        """The plan that the planned regions make, and its slots from left to right."""
        parts: list[Plan | None] = []
        slots: list[Copy] = [self] if isinstance(self.node, Activity) else []
        for part in self.parts:
            if part is not None and planned(part.region):
                plan, below = part.selected(planned)
                parts.append(plan)
                slots += below
            elif isinstance(self.node, Choice):
                parts.append(None)
        return Plan(tuple(parts)), slots


class Unroller:
    """Unrolls each loop until no more fits, or going on has a chance of `tail_chance` at most."""

    def __init__(self, model: Model, process: Process, tail_chance: float) -> None:
        self._model, self._process = model, process
        self._tail_chance = tail_chance
        self._nodes = list(walk(process.tree))
        self._children = child_indices(process.tree)
        self._shortest = [0] * len(self._nodes)
        self._has_work = [False] * len(self._nodes)
        for index in reversed(range(len(self._nodes))):
            self._measure(index)
        self._room = self._copies = 0

    def unroll(self, room: int) -> Copy | None:
        """The options of a case that has `room` time, or None if no plan is that short."""
        self._room = room
        return self._copy(0, Region(None, None, 0), 0, 0) if self._fits(0, 0, 0) else None

    def _measure(self, index: int) -> None:
        node, children = self._nodes[index], self._children[index]
        lengths = [self._shortest[child] for child in children]
        if isinstance(node, Activity):
            self._shortest[index] = self._process.fastest[node.name]
        elif isinstance(node, Sequence | Parallel):
            self._shortest[index] = (sum if isinstance(node, Sequence) else max)(lengths)
        elif isinstance(node, Loop):
            self._shortest[index] = lengths[0]
        self._has_work[index] = isinstance(node, Activity) or any(
            self._has_work[child] for child in children
        )

    def _decision(self, index: int, number: int) -> tuple[int, int]:
        return self._model.first_node[self._process] + index, number

    def _fits(self, index: int, head: int, tail: int) -> bool:
        return head + self._shortest[index] + tail <= self._room

    def _copy(self, index: int, region: Region, head: int, tail: int) -> Copy:
        self._copies += 1
        if self._copies > _MOST_COPIES or region.depth > _DEEPEST_REGION:
            raise TooLargeError
        node, children = self._nodes[index], self._children[index]
        copy = Copy(node, region, head, tail)
        if isinstance(node, Activity):
            copy.activity = self._model.activity_numbers[self._process][node.name]
            region.slots.append(copy)
        elif isinstance(node, Choice):
            self._add_branches(copy, index, node.p)
        elif isinstance(node, Loop):
            self._add_rounds(copy, index, node)
        elif isinstance(node, Sequence):
            tail += self._shortest[index]
            for child in children:
                tail -= self._shortest[child]
                copy.parts.append(self._copy(child, region, head, tail))
                head += self._shortest[child]
        else:
            copy.parts = [self._copy(child, region, head, tail) for child in children]
        return copy

    def _add_branches(self, choice: Copy, index: int, chances: tuple[float, ...]) -> None:
        outer, draw = choice.region, Draw([])
        outer.draws.append(draw)
        for branch, (child, p) in enumerate(zip(self._children[index], chances, strict=True)):
            if p and self._fits(child, choice.head, choice.tail):
                region = Region(
                    outer,
                    self._decision(index, branch) if self._has_work[child] else None,
                    outer.depth + 1,
                )
                draw.regions.append((p, region))
                choice.parts.append(self._copy(child, region, choice.head, choice.tail))
            else:
                outer.too_long.append(self._decision(index, branch))
                choice.parts.append(None)

    def _add_rounds(self, loop: Copy, index: int, node: Loop) -> None:
        do, redo = self._children[index]
        region, head, tail = loop.region, loop.head, loop.tail
        loop.parts.append(self._copy(do, region, head, tail))
        iterations = 1
        while q := node.redo_chance(iterations):
            redo_head = head + self._shortest[do]
            head = redo_head + self._shortest[redo]
            if iterations == self._model.max_iterations or not self._fits(do, head, tail):
                region.too_long.append(self._decision(index, iterations))
                region.draws.append(Draw([], 1 - q))
                return
            if node.chance_beyond(iterations) <= self._tail_chance:
                region.cut_short = True
                return
            further = Region(
                region,
                self._decision(index, iterations) if self._has_work[index] else None,
                region.depth + 1,
            )
            region.draws.append(Draw([(q, further)], 1 - q))
            region, iterations = further, iterations + 1
            loop.parts.append(self._copy(redo, region, redo_head, tail + self._shortest[do]))
            loop.parts.append(self._copy(do, region, head, tail))
