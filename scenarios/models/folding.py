"""Folding a graph of gateways into a tree, one block at a time.

Every edge carries a tree. Each rule replaces a few edges by one with the same behaviour, so a
graph that folds into a single edge means exactly that edge's tree.
"""

from scenarios.errors import InputError
from scenarios.models.blocks import choice, loop, parallel, sequence
from scenarios.models.flow_graph import Edge, FlowGraph, Gate, names, reached
from scenarios.models.repeats import Repeats
from scenarios.models.state_elimination import FIRST, LAST, count_tasks, tree_of_paths
from scenarios.tree import Node, Silent


def fold(graph: FlowGraph, repeats: Repeats) -> Node:
    """The tree of a closed `graph`, which is used up."""
    return _Folder(graph, repeats).fold()


class _Folder:
    def __init__(self, graph: FlowGraph, repeats: Repeats) -> None:
        self._graph, self._repeats = graph, repeats
        self._incoming, self._outgoing = graph.incoming, graph.outgoing

    def fold(self) -> Node:
        # Merging would blur blocks that the model draws apart, and the last rule repeats tasks.
        rules = (
            *(self._fold_sequence, self._fold_branches, self._fold_loop),
            *(self._merge_gates, self._drop_implied_edge, self._fold_exclusive_region),
        )
        while any(sum(map(rule, self._graph.gates())) for rule in rules):
            pass
        if stuck := sorted(self._graph.gates(), key=lambda gate: not gate.parallel):
            raise InputError(
                f"is not block-structured around {names(stuck)}. Give each parallel split one "
                "parallel join, and let no flow enter or leave the branches between them."
            )
        return self._outgoing[self._graph.outside][0].work

    def _alike(self, source: Gate, target: Gate) -> bool:
        # The end takes any number of branches, so it closes either kind of split.
        return source.parallel == target.parallel or target is self._graph.end

    def _fold_sequence(self, gate: Gate) -> bool:
        match self._incoming[gate], self._outgoing[gate]:
            case [before], [after] if before is not after:
                self._graph.remove(before, after)
                self._graph.connect(
                    before.source, after.target, sequence([before.work, after.work])
                )
                return True
        return False

    def _fold_branches(self, split: Gate) -> bool:
        for join in dict.fromkeys(edge.target for edge in self._outgoing[split]):
            edges = [edge for edge in self._outgoing[split] if edge.target is join]
            if len(edges) > 1 and self._alike(split, join):
                self._graph.remove(*edges)
                block = parallel if split.parallel else choice
                self._graph.connect(split, join, block(edge.work for edge in edges))
                return True
        return False

    def _fold_loop(self, join: Gate) -> bool:
        match self._outgoing[join]:
            case [do] if self._incoming[do.target] == [do]:
                split = do.target
                back = [edge for edge in self._outgoing[split] if edge.target is join]
                has_exit = len(back) < len(self._outgoing[split])
                if back and has_exit and not join.parallel and not split.parallel:
                    self._graph.remove(do, *back)
                    self._graph.connect(
                        join, split, loop(do.work, choice(edge.work for edge in back))
                    )
                    return True
        return False

    def _merge_gates(self, gate: Gate) -> bool:
        """Make one gate of two joins, or of two splits, that have no work between them."""
        match self._incoming[gate], self._outgoing[gate]:
            case [_, _, *_] as edges, [Edge(_, later, Silent()) as link]:
                is_join = later is self._graph.end or len(self._incoming[later]) > 1
                if is_join and later is not gate and later.parallel == gate.parallel:
                    for edge in edges:
                        self._graph.connect(edge.source, later, edge.work)
                    self._graph.remove(link, *edges)
                    return True
            case [Edge(earlier, _, Silent()) as link], [_, _, *_] as edges:
                is_split = len(self._outgoing[earlier]) > 1
                if is_split and earlier is not gate and earlier.parallel == gate.parallel:
                    for edge in edges:
                        self._graph.connect(earlier, edge.target, edge.work)
                    self._graph.remove(link, *edges)
                    return True
        return False

    def _drop_implied_edge(self, split: Gate) -> bool:
        """Drop an empty parallel branch that makes its join wait for nothing more."""
        edges = self._outgoing[split]
        for edge in edges if split.parallel and len(edges) > 1 else ():
            if edge.work == Silent() and self._is_implied(edge):
                self._graph.remove(edge)
                return True
        return False

    def _is_implied(self, edge: Edge) -> bool:
        """Whether other edges lead to the same end or, through parallel gates, the same join."""
        ends = edge.target is self._graph.end

        def onward(gate: Gate) -> list[Gate]:
            others = (other.target for other in self._outgoing[gate] if other is not edge)
            return [target for target in others if ends or target.parallel]

        return edge.target is not edge.source and edge.target in reached(edge.source, onward)

    def _fold_exclusive_region(self, first: Gate) -> bool:
        """Fold exclusive gates that have one way in, at `first`, and one way out or only ends."""

        def is_inner(gate: Gate) -> bool:
            return not gate.parallel and gate not in (self._graph.end, self._graph.outside)

        if not is_inner(first) or all(is_inner(edge.source) for edge in self._incoming[first]):
            return False
        region = reached(
            first, lambda g: (e.target for e in self._outgoing[g] if is_inner(e.target))
        )
        entries = [e for gate in region for e in self._incoming[gate] if e.source not in region]
        edges = [edge for gate in region for edge in self._outgoing[gate]]
        exits = [edge for edge in edges if edge.target not in region]
        if len(entries) > 1 or (
            len(exits) > 1 and any(e.target is not self._graph.end for e in exits)
        ):
            return False
        arcs = [(e.source, e.target if e.target in region else LAST, e.work) for e in edges]
        drawn = [edge.work for edge in edges]
        most = sum(map(count_tasks, drawn)) + self._repeats.room
        if (tree := tree_of_paths([(FIRST, first, Silent()), *arcs], most)) is None:
            raise self._repeats.too_many(f"the tangle around {names(region)}", "Draw it in blocks.")
        self._repeats.add(drawn, tree)
        self._graph.remove(*entries, *edges)
        self._graph.connect(entries[0].source, exits[0].target, sequence([entries[0].work, tree]))
        return True
