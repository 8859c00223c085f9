"""A tree, or a plan of it, as a machine that takes one activity at a time.

Decisions are put off until an activity forces them. So a silent loop never spins, and the
branches of a parallel block add states only as they are used.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from math import log
from typing import Any

from scenarios.plan import Plan, planned_parts
from scenarios.tree import Activity, Choice, Loop, Node, Parallel, child_indices

# A cost counts deviations first, then surprise (thousandths of −log p), in one integer.
DEVIATION = 1 << 48
_LEAST_CHANCE = 1e-30
LEAVE, AGAIN = 0, 1  # a loop's decisions, in the order of `Loop.counts`

State = Any  # nested tuples; None before a block's first activity
Decision = tuple[int, int]  # a node's index, and the branch or the loop decision taken there


@dataclass(frozen=True, slots=True)
class Route:
    """The decisions on a stretch of control flow, and their cost."""

    cost: int = 0
    decisions: tuple[Decision, ...] = ()

    def __add__(self, other: Route) -> Route:
        if not (self.cost and other.cost):  # every decision costs something
            return self if self.cost else other
        return Route(self.cost + other.cost, self.decisions + other.decisions)


Move = tuple[State, Route]


class Block(ABC):
    """A node of the machine."""

    def __init__(self, labels: frozenset[str]) -> None:
        self.labels = labels
        self._moves: dict[tuple[State, str], tuple[Move, ...]] = {}
        self._rests: dict[State, Route] = {}

    @abstractmethod
    def advance(self, state: State, label: str) -> Iterator[Move]:
        """The ways to do `label` next; it must be one of `labels`."""

    @abstractmethod
    def finish(self, state: State) -> Route:
        """The cheapest way to the end. Each activity passed over is a deviation."""

    def moves(self, state: State, label: str) -> tuple[Move, ...]:
        """Of `advance`, the cheapest way to each state; remembered."""
        if (moves := self._moves.get((state, label))) is None:
            best: dict[State, Route] = {}
            for after, route in self.advance(state, label):
                if route.cost < best.setdefault(after, route).cost:
                    best[after] = route
            moves = self._moves[state, label] = tuple(best.items())
        return moves

    def rest(self, state: State) -> Route:
        """`finish`, remembered."""
        if (route := self._rests.get(state)) is None:
            route = self._rests[state] = self.finish(state)
        return route

    @property
    def skip(self) -> Route:
        return self.rest(None)


class _Leaf(Block):
    def advance(self, state: State, label: str) -> Iterator[Move]:
        if state is None:
            yield True, Route()

    def finish(self, state: State) -> Route:
        return Route(DEVIATION if self.labels and state is None else 0)


class _Composite(Block):
    def __init__(self, parts: list[Block]) -> None:
        super().__init__(frozenset().union(*(part.labels for part in parts)))
        self.parts = parts

    def within(self, position: int, state: State, label: str, before: Route) -> Iterator[Move]:
        if label in self.parts[position].labels:
            for inner, route in self.parts[position].moves(state, label):
                yield (position, inner), before + route


class _Choice(_Composite):
    """The state is the branch taken, and its state."""

    def __init__(self, parts: list[Block], entries: list[Route]) -> None:
        super().__init__(parts)
        self.entries = entries

    def advance(self, state: State, label: str) -> Iterator[Move]:
        if state is not None:
            yield from self.within(state[0], state[1], label, Route())
            return
        for position, entry in enumerate(self.entries):
            yield from self.within(position, None, label, entry)

    def finish(self, state: State) -> Route:
        if state is not None:
            taken: Block = self.parts[state[0]]
            return taken.rest(state[1])
        routes = (entry + part.skip for entry, part in zip(self.entries, self.parts, strict=True))
        return min(routes, key=lambda route: route.cost, default=Route(DEVIATION))


class _Parallel(_Composite):
    """The state is every branch's state."""

    def advance(self, state: State, label: str) -> Iterator[Move]:
        states = state or (None,) * len(self.parts)
        for position, before in enumerate(states):
            for (_, inner), route in self.within(position, before, label, Route()):
                yield (*states[:position], inner, *states[position + 1 :]), route

    def finish(self, state: State) -> Route:
        states = state or (None,) * len(self.parts)
        return sum(map(Block.rest, self.parts, states), Route())


class _Sequence(_Composite):
    """The state is the current part, and its state. A `strict` one passes over no activity."""

    def __init__(self, parts: list[Block], strict: bool) -> None:
        super().__init__(parts)
        self.strict = strict

    def advance(self, state: State, label: str) -> Iterator[Move]:
        position, inner = state or (0, None)
        yield from self.within(position, inner, label, Route())
        passed = self.parts[position].rest(inner)
        for later, entry in self.following(position):
            if self.strict and passed.cost >= DEVIATION:
                return
            passed += entry
            yield from self.within(later, None, label, passed)
            passed += self.parts[later].skip

    def finish(self, state: State) -> Route:
        position, inner = state or (0, None)
        skipped = (part.skip for part in self.parts[position + 1 :])
        return sum(skipped, self.parts[position].rest(inner))

    def following(self, position: int) -> Iterator[tuple[int, Route]]:
        """The parts that can come after the one at `position`, and what entering each decides."""
        return ((later, Route()) for later in range(position + 1, len(self.parts)))


class _Loop(_Sequence):
    """Its parts are do and redo over and over or, in a plan, just the unrolled ones."""

    def __init__(self, parts: list[Block], leave: Route, again: Route, endless: bool) -> None:
        super().__init__(parts, strict=not endless)
        self.leave, self.again, self.endless = leave, again, endless

    def finish(self, state: State) -> Route:
        position, inner = state or (0, None)
        route = self.parts[position].rest(inner)
        if position % 2:
            route += self.parts[(position + 1) % len(self.parts)].skip
        return route + self.leave

    def following(self, position: int) -> Iterator[tuple[int, Route]]:
        # Going round more than once for one activity only adds cost.
        parts = (1 - position, position) if self.endless else range(position + 1, len(self.parts))
        return ((later, self.again if later % 2 else Route()) for later in parts)


def build(tree: Node, within: Plan | None) -> Block:
    """The machine for all of `tree`, or for only as much of it as the plan `within` holds."""
    children = child_indices(tree)
    built: dict[tuple[int, Plan | None], Block] = {}  # iterations that are alike share their moves

    def block(node: Node, index: int, plan: Plan | None) -> Block:
        if (index, plan) not in built:
            built[index, plan] = new_block(node, index, plan)
        return built[index, plan]

    def new_block(node: Node, index: int, plan: Plan | None) -> Block:
        if not node.children:
            return _Leaf(frozenset([node.name] if isinstance(node, Activity) else []))
        pairs = [(c, None) for c in node.children] if plan is None else planned_parts(node, plan)
        parts = {
            position: block(child, children[index][position % len(node.children)], part)
            for position, (child, part) in enumerate(pairs)
            if plan is None or part is not None
        }
        blocks = list(parts.values())
        if isinstance(node, Choice):
            return _Choice(blocks, [_decide(index, branch, node.p[branch]) for branch in parts])
        if isinstance(node, Loop):
            # The machine does not count rounds, so odds that change are taken at their mean.
            q = 1 - 1 / node.mean_iterations() if node.q_first else node.q
            leave, again = _decide(index, LEAVE, 1 - q), _decide(index, AGAIN, q)
            return _Loop(blocks, leave, again, endless=plan is None)
        return (
            _Parallel(blocks) if isinstance(node, Parallel) else _Sequence(blocks, plan is not None)
        )

    return block(tree, 0, within)


def _decide(index: int, option: int, chance: float) -> Route:
    return Route(1 + round(-1000 * log(max(chance, _LEAST_CHANCE))), ((index, option),))
