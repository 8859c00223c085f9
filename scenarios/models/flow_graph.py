"""A diagram as gates, with a tree on every edge between them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from scenarios.errors import InputError
from scenarios.tree import Node, Silent


@dataclass(frozen=True, eq=False, slots=True)
class Gate:
    """A parallel gate waits for all its incoming edges and takes all outgoing; others, any one."""

    name: str
    parallel: bool


@dataclass(frozen=True, eq=False, slots=True)
class Edge:
    source: Gate
    target: Gate
    work: Node


class FlowGraph:
    def __init__(self) -> None:
        self.outside = Gate("the start", parallel=False)
        self.end = Gate("the end", parallel=False)
        self.incoming: dict[Gate, list[Edge]] = defaultdict(list)
        self.outgoing: dict[Gate, list[Edge]] = defaultdict(list)

    def connect(self, source: Gate, target: Gate, work: Node) -> None:
        edge = Edge(source, target, work)
        self.outgoing[source].append(edge)
        self.incoming[target].append(edge)

    def has_parallel_split(self) -> bool:
        return any(gate.parallel and len(edges) > 1 for gate, edges in self.outgoing.items())

    def gates(self) -> list[Gate]:
        return [gate for gate, edges in self.incoming.items() if edges and gate is not self.end]

    def remove(self, *edges: Edge) -> None:
        for edge in edges:
            self.outgoing[edge.source].remove(edge)
            self.incoming[edge.target].remove(edge)

    def close(self, start: Gate) -> None:
        """Lead into `start`, and from every last gate to the end."""
        for gate in self.gates():
            if not self.outgoing[gate]:
                self.connect(gate, self.end, Silent())
        self.connect(self.outside, start, Silent())
        begun = reached(self.outside, lambda gate: (e.target for e in self.outgoing[gate]))
        if apart := [gate for gate in self.gates() if gate not in begun]:
            raise InputError(f"no path leads from the start to {names(apart)}. Add a flow.")
        ending = reached(self.end, lambda gate: (e.source for e in self.incoming[gate]))
        if endless := [gate for gate in self.gates() if gate not in ending]:
            raise InputError(f"no path leads to an end from {names(endless)}. Add a way out.")


def reached(first: Gate, onward: Callable[[Gate], Iterable[Gate]]) -> dict[Gate, None]:
    """The gates that `onward` leads to, nearest first."""
    found, queue = {first: None}, [first]
    for gate in queue:
        new = dict.fromkeys(other for other in onward(gate) if other not in found)
        found |= new
        queue += new
    return found


def names(gates: Iterable[Gate]) -> str:
    found = list(dict.fromkeys(gate.name for gate in gates if gate.name != "the start"))
    return "; ".join(found[:4]) + ("; …" if len(found) > 4 else "")
