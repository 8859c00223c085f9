"""Explaining real traces on a tree."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from heapq import heappop, heappush
from itertools import count

from scenarios import limits
from scenarios.discovery.automaton import AGAIN, DEVIATION, Decision, Route, State, build
from scenarios.errors import InputError
from scenarios.plan import LEAF, Plan
from scenarios.tree import Choice, Loop, Node, child_indices

# Alignment is exact while an event has up to _ALL_STATES states. Beyond that, it follows only the
# _BEST_STATES cheapest for each number of deviations.
_ALL_STATES = 200
_BEST_STATES = 5
_END = -1  # the state after the tree's end
_AT_START = frozenset([0])

_Path = tuple["_Path", Route] | None  # a linked list, the last step first


@dataclass(frozen=True)
class Alignment:
    """The path through `tree` that is closest to a trace.

    `deviations` counts the trace's events that are not on it, and its activities that the trace
    lacks. `decisions` are the branches and loop decisions taken, by the index of their node.
    """

    tree: Node = field(repr=False)
    deviations: int
    decisions: tuple[Decision, ...]

    @cached_property
    def plan(self) -> Plan:
        """The plan of exactly this path."""
        children = child_indices(self.tree)
        # Parallel branches interleave, but the decisions of any one node are in order.
        options: dict[int, deque[int]] = defaultdict(deque)
        for index, option in self.decisions:
            options[index].append(option)

        def plan(node: Node, index: int) -> Plan:
            below = list(zip(node.children, children[index], strict=True))
            if isinstance(node, Choice):
                taken = options[index].popleft()
                return Plan(tuple(plan(*b) if at == taken else None for at, b in enumerate(below)))
            if isinstance(node, Loop):
                parts = [plan(*below[0])]
                while options[index].popleft() == AGAIN:
                    parts += [plan(*below[1]), plan(*below[0])]
                return Plan(tuple(parts))
            return Plan(tuple(plan(*child) for child in below)) if below else LEAF

        return plan(self.tree, 0)


class Replayer:
    """Explains traces on `tree`, each distinct trace once.

    A trace can have several explanations where labels repeat or loops nest; the likeliest wins.
    With `within`, only explanations that stay inside that plan count, and none is aligned.
    """

    def __init__(self, tree: Node, within: Plan | None = None) -> None:
        self.tree = tree
        self._machine = build(tree, within)
        self._states: list[State] = [None]
        self._numbers: dict[State, int] = {None: 0}
        self._moves: dict[tuple[int, str | None], list[tuple[int, Route]]] = {}
        self._readings: dict[tuple[frozenset[int], str | None], frozenset[int]] = {}
        self._closest: dict[tuple[str, ...], Alignment] = {}
        self._fits: dict[tuple[str, ...], Alignment | None] = {}

    @property
    def shortest(self) -> int:
        """The fewest activities of any case."""
        return self._machine.skip.cost // DEVIATION

    def explain(self, trace: Sequence[str]) -> Plan | None:
        """The plan of exactly the branches and iterations that `trace` ran, or None."""
        fit = self._fit(tuple(trace))
        return None if fit is None else fit.plan

    def fits(self, trace: Sequence[str]) -> bool:
        """Whether `explain` finds a plan. Far quicker, as it follows all readings at once."""
        states = _AT_START
        for label in (*trace, None):
            if (after := self._readings.get((states, label))) is None:
                moves = (move for state in states for move in self._moves_from(state, label))
                after = frozenset(to for to, route in moves if route.cost < DEVIATION)
                _check_states(len(after), tuple(trace))
                self._readings[states, label] = after
            if not (states := after):
                return False
        return True

    def align(self, trace: Sequence[str]) -> Alignment:
        """The explanation with the fewest deviations found: none, if the trace fits."""
        known = tuple(label for label in trace if label in self._machine.labels)
        best = self._fit(known) or self._closest.get(known) or self._search(known, deviate=True)
        assert best is not None  # passing over every event always works
        self._closest[known] = best
        return replace(best, deviations=best.deviations + len(trace) - len(known))

    def _fit(self, trace: tuple[str, ...]) -> Alignment | None:
        if trace not in self._fits:
            known = self._machine.labels.issuperset(trace)
            self._fits[trace] = self._search(trace, deviate=False) if known else None
        return self._fits[trace]

    def _search(self, trace: tuple[str, ...], deviate: bool) -> Alignment | None:
        """Dijkstra's search over (events taken, state)."""
        labels = (*trace, None)
        order = count()
        queue: list[tuple[int, int, int, int, _Path]] = [(0, next(order), 0, 0, None)]
        visited: list[set[int]] = [set() for _ in labels]
        followed: Counter[tuple[int, int]] = Counter()
        while queue:
            cost, _, position, state, path = heappop(queue)
            if state == _END:
                return self._alignment(cost, path)
            seen = visited[position]
            if state in seen:
                continue
            if deviate and len(seen) >= _ALL_STATES:
                followed[position, cost // DEVIATION] += 1
                if followed[position, cost // DEVIATION] > _BEST_STATES:
                    continue
            seen.add(state)
            _check_states(len(seen), trace)
            for after, route in self._moves_from(state, labels[position]):
                if deviate or route.cost < DEVIATION:
                    step = (cost + route.cost, next(order), position + 1, after, (path, route))
                    heappush(queue, step)
            if deviate and position < len(trace):
                heappush(queue, (cost + DEVIATION, next(order), position + 1, state, path))
        return None

    def _moves_from(self, state: int, label: str | None) -> list[tuple[int, Route]]:
        """The machine's moves, with states as numbers. No label leads to the end."""
        if label is not None and label not in self._machine.labels:
            return []
        if (state, label) not in self._moves:
            before = self._states[state]
            self._moves[state, label] = (
                [(_END, self._machine.rest(before))]
                if label is None
                else [(self._number(to), route) for to, route in self._machine.moves(before, label)]
            )
        return self._moves[state, label]

    def _number(self, state: State) -> int:
        number = self._numbers.setdefault(state, len(self._states))
        if number == len(self._states):
            self._states.append(state)
        return number

    def _alignment(self, cost: int, path: _Path) -> Alignment:
        routes = []
        while path is not None:
            path, route = path
            routes.append(route)
        decisions = tuple(decision for route in reversed(routes) for decision in route.decisions)
        return Alignment(self.tree, cost // DEVIATION, decisions)


def _check_states(states: int, trace: tuple[str, ...]) -> None:
    if states > limits.MAX_REPLAY_STATES:
        raise InputError(
            f"a trace of {len(trace)} events that starts with {trace[0]!r} can be read in over "
            f"{limits.MAX_REPLAY_STATES:,} ways on this tree, the limit. Give activities in "
            "parallel branches different names, or use a simpler tree."
        )
