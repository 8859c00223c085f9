"""The tree of exclusive gateways that form no blocks, in which some tasks must be repeated.

One token moves among such gateways, so they are a finite automaton. Its states are eliminated one
by one, the cheapest first (Delgado and Morais, CIAA 2004). Where there is room, the tasks after a
decision are repeated and not those before it: nobody could tell which of two such bookings is due.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable
from typing import NamedTuple

from scenarios.models.blocks import check_height, choice, loop, sequence
from scenarios.tree import Activity, Choice, Node, Sequence, walk

Path = tuple[Node, ...]  # steps that follow each other
Edges = Collection[tuple[Hashable, Hashable, Node]]
FIRST, LAST = "first", "last"  # the states before and after all others


class _Arc(NamedTuple):
    path: Path
    tasks: int


def tree_of_paths(edges: Edges, most: int) -> Node | None:
    """All ways along `edges` from FIRST to LAST; None if that takes over `most` tasks."""
    tree = _eliminated(edges, most, keep_decisions=True)
    return _eliminated(edges, most, keep_decisions=False) if tree is None else tree


def _eliminated(edges: Edges, most: int, keep_decisions: bool) -> Node | None:
    automaton = _Automaton()

    def cost(state: Hashable) -> tuple[bool, int]:
        return keep_decisions and automaton.advances_decision(state), automaton.copies(state)

    for source, target, work in edges:
        automaton.add(source, target, _path(work))
    states = [state for state in automaton.onward if state != FIRST]
    while states:
        states.remove(state := min(states, key=cost))
        automaton.eliminate(state)
        if sum(arc.tasks for arcs in automaton.onward.values() for arc in arcs.values()) > most:
            return None
    return sequence(automaton.onward[FIRST][LAST].path)


def count_tasks(node: Node) -> int:
    return sum(isinstance(part, Activity) for part in walk(node))


class _Automaton:
    def __init__(self) -> None:
        self.onward: dict[Hashable, dict[Hashable, _Arc]] = defaultdict(dict)
        self._back: dict[Hashable, dict[Hashable, _Arc]] = defaultdict(dict)

    def add(self, source: Hashable, target: Hashable, path: Path) -> None:
        if known := self.onward[source].get(target):
            path = _either([known.path, path])
        check_height(tree := sequence(path))
        self.onward[source][target] = self._back[target][source] = _Arc(path, count_tasks(tree))

    def advances_decision(self, state: Hashable) -> bool:
        """Whether eliminating `state` would put its choice before tasks that lead to it."""
        ways_on = self.onward[state].keys() - {state}
        return len(ways_on) > 1 and any(arc.tasks for arc in self._back[state].values())

    def copies(self, state: Hashable) -> int:
        """How many tasks eliminating `state` would add."""
        before, after = (
            [arc.tasks for other, arc in arcs[state].items() if other != state]
            for arcs in (self._back, self.onward)
        )
        around = self.onward[state].get(state, _Arc((), 0)).tasks
        ins, outs = len(before), len(after)
        return sum(before) * (outs - 1) + sum(after) * (ins - 1) + around * (ins * outs - 1)

    def eliminate(self, state: Hashable) -> None:
        around = self.onward[state].pop(state, _Arc((), 0)).path
        self._back[state].pop(state, None)
        sources, targets = self._back.pop(state), self.onward.pop(state)
        for source in sources:
            del self.onward[source][state]
        for target in targets:
            del self._back[target][state]
        for source, before in sources.items():
            for target, after in targets.items():
                self.add(source, target, _through(before.path, around, after.path))


def _path(node: Node) -> Path:
    check_height(node)
    if not count_tasks(node):
        return ()
    return node.children if isinstance(node, Sequence) else (node,)


def _through(before: Path, around: Path, after: Path) -> Path:
    """`before`, any number of `around`, and `after`. Steps that they share are the loop's "do"."""
    if not around:
        return before + after
    if shared := _shared([before[::-1], around[::-1]]):
        do, redo, before = around[-shared:], around[:-shared], before[:-shared]
    else:
        shared = _shared([around, after])
        do, redo, after = around[:shared], around[shared:], after[shared:]
    return (*before, loop(sequence(do), sequence(redo)), *after)


def _either(paths: list[Path]) -> Path:
    """One of `paths`. What several of them begin or end with stands once, so it is booked once."""
    paths = list(dict.fromkeys(branch for path in paths for branch in _branches(path)))
    if len(paths) == 1:
        return paths[0]
    for way in (1, -1):
        groups: dict[Path, list[Path]] = defaultdict(list)
        for path in paths:
            groups[path[::way][:1]].append(path[::way])
        paths = [_factored(group, way) for group in groups.values()]
    return _path(choice(map(sequence, paths)))


def _factored(group: list[Path], way: int) -> Path:
    """One of the paths that begin alike when read this `way`, as they are given."""
    shared = _shared(group)
    rest = _either([path[shared:][::way] for path in group])
    return (group[0][:shared] + rest[::way])[::way]


def _branches(path: Path) -> list[Path]:
    match path:
        case (Choice(children),):
            return list(map(_path, children))
    return [path]


def _shared(paths: list[Path]) -> int:
    """How many first steps all `paths` have in common."""
    same = [steps.count(steps[0]) == len(steps) for steps in zip(*paths, strict=False)]
    return [*same, False].index(False)
