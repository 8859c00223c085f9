"""Folding a graph of gateways into a tree, one block at a time.

Every edge carries a tree. Each rule replaces a few edges by one with the same behaviour, so a
graph that folds into a single edge means exactly that edge's tree.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

from scenarios.errors import InputError
from scenarios.models.blocks import choice, loop, parallel, sequence
from scenarios.tree import Node, Silent


@dataclass(frozen=True, eq=False, slots=True)
class Gate:
    """A parallel gate waits for all its incoming edges and takes all outgoing; others, any one."""

    name: str
    parallel: bool


@dataclass(frozen=True, eq=False, slots=True)
class _Edge:
    source: Gate
    target: Gate
    work: Node


class FlowGraph:
    def __init__(self) -> None:
        self.end = Gate("the end", parallel=False)
        self.incoming: dict[Gate, list[_Edge]] = defaultdict(list)
        self.outgoing: dict[Gate, list[_Edge]] = defaultdict(list)

    def connect(self, source: Gate, target: Gate, work: Node) -> None:
        edge = _Edge(source, target, work)
        self.outgoing[source].append(edge)
        self.incoming[target].append(edge)

    def has_parallel_split(self) -> bool:
        return any(gate.parallel and len(edges) > 1 for gate, edges in self.outgoing.items())

    def reduce(self, start: Gate) -> Node:
        """The tree of everything from `start` on, until all branches have ended."""
        for gate in self._gates():
            if not self.outgoing[gate]:
                self.connect(gate, self.end, Silent())
        outside = Gate("the start", parallel=False)
        self.connect(outside, start, Silent())
        # Merging comes last, since it would blur blocks that the model draws apart.
        rules = (self._fold_sequence, self._fold_branches, self._fold_loop, self._merge_gates)
        while any(sum(map(rule, self._gates())) for rule in rules):
            pass
        if stuck := list(dict.fromkeys(gate.name for gate in self._gates())):
            raise InputError(
                f"is not block-structured around {', '.join(stuck[:6])}. Give each split one join "
                "of its own kind, and each loop one way in and one way out."
            )
        return self.outgoing[outside][0].work

    def _gates(self) -> list[Gate]:
        return [gate for gate, edges in self.incoming.items() if edges and gate is not self.end]

    def _remove(self, *edges: _Edge) -> None:
        for edge in edges:
            self.outgoing[edge.source].remove(edge)
            self.incoming[edge.target].remove(edge)

    def _alike(self, source: Gate, target: Gate) -> bool:
        # The end takes any number of branches, so it closes either kind of split.
        return source.parallel == target.parallel or target is self.end

    def _fold_sequence(self, gate: Gate) -> bool:
        match self.incoming[gate], self.outgoing[gate]:
            case [before], [after] if before is not after:
                self._remove(before, after)
                self.connect(before.source, after.target, sequence([before.work, after.work]))
                return True
        return False

    def _fold_branches(self, split: Gate) -> bool:
        for join in dict.fromkeys(edge.target for edge in self.outgoing[split]):
            edges = [edge for edge in self.outgoing[split] if edge.target is join]
            if len(edges) > 1 and self._alike(split, join):
                self._remove(*edges)
                block = parallel if split.parallel else choice
                self.connect(split, join, block(edge.work for edge in edges))
                return True
        return False

    def _fold_loop(self, join: Gate) -> bool:
        match self.outgoing[join]:
            case [do] if self.incoming[do.target] == [do]:
                split = do.target
                back = [edge for edge in self.outgoing[split] if edge.target is join]
                has_exit = len(back) < len(self.outgoing[split])
                if back and has_exit and not join.parallel and not split.parallel:
                    self._remove(do, *back)
                    self.connect(join, split, loop(do.work, choice(edge.work for edge in back)))
                    return True
        return False

    def _merge_gates(self, gate: Gate) -> bool:
        """Make one gate of two joins, or of two splits, that have no work between them."""
        match self.incoming[gate], self.outgoing[gate]:
            case [_, _, *_] as edges, [_Edge(_, later, Silent()) as link]:
                is_join = later is self.end or len(self.incoming[later]) > 1
                if is_join and later is not gate and later.parallel == gate.parallel:
                    for edge in edges:
                        self.connect(edge.source, later, edge.work)
                    self._remove(link, *edges)
                    return True
            case [_Edge(earlier, _, Silent()) as link], [_, _, *_] as edges:
                is_split = len(self.outgoing[earlier]) > 1
                if is_split and earlier is not gate and earlier.parallel == gate.parallel:
                    for edge in edges:
                        self.connect(earlier, edge.target, edge.work)
                    self._remove(link, *edges)
                    return True
        return False
