"""A plan: the branches and iterations of one case that time is booked for."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import cycle

from scenarios.tree import Loop, Node


@dataclass(frozen=True, slots=True)
class Plan:
    """The shape of a plan for one node; the tree gives it its meaning.

    A leaf has no parts. A sequence, parallel or choice has one part a child, with `None` for an
    unplanned branch. A loop has its unrolled parts: do, redo, do, …, do.
    """

    parts: tuple[Plan | None, ...] = ()
    _hash: int = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        # Thousands of cases look their plan up in dictionaries.
        shape = tuple(0 if part is None else part._hash for part in self.parts)
        object.__setattr__(self, "_hash", hash(shape))

    def __hash__(self) -> int:
        return self._hash

    @property
    def iterations(self) -> int:
        """The paper's r, for the plan of a loop."""
        return (len(self.parts) + 1) // 2


LEAF = Plan()


def planned_parts(node: Node, plan: Plan) -> Iterator[tuple[Node, Plan | None]]:
    """Each part of `plan` with the child of `node` that it is for."""
    if isinstance(node, Loop):
        return zip(cycle(node.children), plan.parts)
    return zip(node.children, plan.parts, strict=True)


def repeat(do: Plan, redo: Plan, iterations: int) -> Plan:
    """The plan of a loop whose iterations are all alike."""
    return Plan((do,) + (redo, do) * (iterations - 1))
