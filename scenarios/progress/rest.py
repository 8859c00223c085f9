"""What is left of a case: a tree, its plan and its bookings in one, so they are cut together."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import cycle

from scenarios.plan import Plan, planned_parts
from scenarios.schedule import Slot
from scenarios.tree import Activity, Choice, Loop, Node, Parallel, Sequence, Silent, describe


@dataclass(frozen=True, slots=True)
class Rest:
    """`parts` are as in a `Plan`. An activity without a `slot` is still to be booked.

    Nothing in it begins before `ready`. A silent step with a `ready` stands for work that has
    begun, and ends then.
    """

    node: Node
    parts: tuple[Rest | None, ...] = ()
    slot: Slot | None = None
    ready: int = 0

    @classmethod
    def booked(cls, node: Node, plan: Plan, slots: Iterator[Slot]) -> Rest:
        if isinstance(node, Activity):
            return cls(node, slot=next(slots))
        parts = planned_parts(node, plan)
        return cls(node, tuple(cls.booked(child, p, slots) if p else None for child, p in parts))

    @classmethod
    def blank(cls, node: Node, ready: int = 0) -> Rest:
        """With no bookings, and no more planned than any path needs."""
        if isinstance(node, Choice):
            skips = (SKIP if isinstance(child, Silent) else None for child in node.children)
            return cls(node, tuple(skips), ready=ready)
        children = (node.do,) if isinstance(node, Loop) else node.children
        return cls(node, tuple(cls.blank(child, ready) for child in children), ready=ready)

    @property
    def activity(self) -> str:
        """Of a leaf."""
        return describe(self.node)

    @property
    def plan(self) -> Plan:
        return Plan(tuple(part.plan if part else None for part in self.parts))

    @property
    def opened(self) -> list[Rest]:
        """The parts, with a blank for each that is not planned."""
        pairs = zip(self.parts, cycle(self.node.children))
        return [part or Rest.blank(child, self.ready) for part, child in pairs]

    @property
    def is_booked(self) -> bool:
        """Whether all that is planned has its slot."""
        return all(leaf.slot for leaf in self.leaves())

    def leaves(self) -> Iterator[Rest]:
        """The planned activities, in the order of a case's slots."""
        stack = [self]
        while stack:
            rest = stack.pop()
            if isinstance(rest.node, Activity):
                yield rest
            stack.extend(filter(None, reversed(rest.parts)))


SKIP = Rest(Silent())


def until(time: int) -> Rest:
    return Rest(SKIP.node, ready=time)


def steps_of(rest: Rest) -> list[Rest]:
    if isinstance(rest.node, Sequence):
        return rest.opened
    return [] if rest == SKIP else [rest]


def chain(*parts: Rest) -> Rest:
    """A flat sequence, in which neighbouring silent steps are one."""
    steps: list[Rest] = []
    for step in (step for part in parts for step in steps_of(part)):
        if isinstance(step.node, Silent) and steps and isinstance(steps[-1].node, Silent):
            steps[-1] = until(max(step.ready, steps[-1].ready))
        elif step != SKIP:
            steps.append(step)
    if len(steps) < 2:
        return steps[0] if steps else SKIP
    return Rest(Sequence(tuple(step.node for step in steps)), tuple(steps))


def fork(parts: Iterable[Rest]) -> Rest:
    kept = [part for part in parts if part != SKIP]
    if len(kept) < 2 or all(isinstance(part.node, Silent) for part in kept):
        return chain(*kept)
    return Rest(Parallel(tuple(part.node for part in kept)), tuple(kept))


def next_round(rest: Rest, loop: Loop) -> tuple[Rest, Rest]:
    """The redo part after a loop's first round, and the loop from its second round on."""
    later = replace(loop, q_first=loop.q_first[1:], counts=None)
    if len(rest.parts) == 1:
        return Rest.blank(loop.redo, rest.ready), Rest.blank(later, rest.ready)
    return rest.opened[1], Rest(later, rest.parts[2:], ready=rest.ready)


def after_round(rest: Rest, loop: Loop) -> Rest:
    """What follows a loop's first round."""
    again, chance = chain(*next_round(rest, loop)), loop.redo_chance(1)
    if chance in (0, 1):
        return again if chance else SKIP
    node = Choice((SKIP.node, again.node), (1 - chance, chance))
    return Rest(node, (SKIP, again if len(rest.parts) > 1 else None), ready=rest.ready)
