"""A scenario's trees as lines to read. Of a large tree, the part that most cases visit."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count, groupby

from reports.quantities import counted, duration, percent
from reports.text import printable, shorten, width
from scenarios.listing import listing
from scenarios.scenario import Scenario
from scenarios.tree import Activity, Choice, Loop, Node, Sequence, child_indices, walk

# What fits a screen or two, found by looking at the trees of the public logs.
_MOST_LEAVES, _MOST_DEPTH = 80, 16
_LEAVES_OF_ALL_TREES, _FEWEST_LEAVES = 200, 16
_WIDEST_RUN, _WIDEST_NAME = 64, 30


@dataclass
class Line:
    """The activities in `text`, then the operator `node` over the `parts`. Either may be missing.

    `index` is that of the subtree. `covers` has those of the activities that no part stands for.
    """

    index: int
    text: str = ""
    node: Node | None = None
    covers: list[int] = field(default_factory=list)
    chance: float | None = None  # of a choice's branch
    role: str = ""  # "do" or "redo"
    parts: list[Line] = field(default_factory=list)


@dataclass(frozen=True)
class Outline:
    """A tree with the `types` that follow it. Unless it `is_whole`, it is condensed."""

    tree: Node
    types: tuple[str, ...]
    root: Line
    is_whole: bool

    @property
    def note(self) -> str:
        size = counted(len(list(walk(self.tree))), "node")
        return "" if self.is_whole else f"Condensed from {size}, likeliest branches first."


def outlines(scenario: Scenario) -> list[Outline]:
    """The scenario's own tree, then each other one that a type has."""
    users: dict[Node, list[str]] = defaultdict(list, {scenario.tree: []})
    for name, own in scenario.types.items():
        users[own.tree or scenario.tree].append(name)
    most = min(_MOST_LEAVES, max(_FEWEST_LEAVES, _LEAVES_OF_ALL_TREES // len(users)))
    return [_Outliner(scenario, tree, most).outline(tuple(users[tree])) for tree in users]


def redo_chances(loop: Loop, places: int) -> str:
    """Such as "20%", or round by round "60%, 40%, then 20%"."""
    first = [chance_text(q, places) for q in loop.q_first[:4]] + ["…"] * (len(loop.q_first) > 4)
    return ", ".join([*first, "then " * bool(first) + chance_text(loop.q, places)])


def chance_text(p: float, places: int) -> str:
    return percent(p, places if 0.01 <= p <= 0.99 else 1)


class _Outliner:
    def __init__(self, scenario: Scenario, tree: Node, most_leaves: int) -> None:
        self._scenario, self._most_leaves = scenario, most_leaves
        self._nodes, self._children = list(walk(tree)), child_indices(tree)
        self._ends, heights = list(range(1, len(self._nodes) + 1)), [0] * len(self._nodes)
        for index, below in reversed(list(enumerate(self._children))):
            if below:
                self._ends[index] = self._ends[below[-1]]
                heights[index] = 1 + max(heights[child] for child in below)
        self._is_whole = self._children.count([]) <= most_leaves and heights[0] <= _MOST_DEPTH

    def outline(self, types: tuple[str, ...]) -> Outline:
        root = self._whole(0) if self._is_whole else self._condensed()
        return Outline(self._nodes[0], types, root, self._is_whole)

    def _whole(self, index: int) -> Line:
        if not self._children[index]:
            return self._run([index])
        node, parts = self._nodes[index], list(map(self._whole, self._children[index]))
        return Line(index, node=node, parts=_labelled(node, parts))

    def _condensed(self) -> Line:
        """Open the line that cases reach most often, until the room is used up."""
        root, order = self._closed(0), count()
        waiting: list[tuple[float, int, int, Line]] = [(-1.0, 0, next(order), root)]
        offered: list[tuple[Line, list[Line]]] = []
        shown: set[int] = set()
        while waiting and len(shown) < 0.6 * self._most_leaves:  # the rest is for what is left out
            reach, depth, _, line = heappop(waiting)
            shown.add(id(line))
            offered.append((line, self._parts(line) if line.node else []))
            for part in offered[-1][1] if depth < _MOST_DEPTH else ():
                share = 1.0 if part.chance is None else part.chance
                heappush(waiting, (reach * share, depth + 1, next(order), part))
        for line, parts in offered:
            hidden = [part for part in parts if id(part) not in shown]
            if len(hidden) == 1 and hidden[0].node is None:
                hidden = []
            line.parts = parts[: len(parts) - len(hidden)]
            if hidden:
                self._sum_up(line, hidden)
        return root

    def _closed(self, index: int) -> Line:
        """The line for a subtree. Activities that lead up to one last operator share its line."""
        node, below = self._nodes[index], self._children[index]
        if not below:
            return self._run([index])
        if isinstance(node, Sequence) and len(groups := self._groups(below)) <= 2:
            first, last = groups[0], groups[-1][-1]
            if not self._children[first[0]] and (len(groups) == 1 or self._children[last]):
                line = self._run(first)
                line.index, line.node = index, self._nodes[last] if len(groups) == 2 else None
                return line
        return Line(index, node=node)

    def _parts(self, line: Line) -> list[Line]:
        is_joined = line.node is not self._nodes[line.index]
        own = self._children[line.index][-1] if is_joined else line.index
        node, below = self._nodes[own], self._children[own]
        if isinstance(node, Sequence):
            groups = self._groups(below)
            return [self._run(each) if each[1:] else self._closed(each[0]) for each in groups]
        parts = _labelled(node, list(map(self._closed, below)))
        return sorted(parts, key=lambda part: -(part.chance or 0))

    def _groups(self, indices: list[int]) -> list[list[int]]:
        """Each operator alone, and the leaves between them in runs that fit a line."""
        groups: list[list[int]] = []
        for index in indices:
            joins = groups and not (self._children[index] or self._children[groups[-1][0]])
            if joins and width(self._run([*groups[-1], index]).text) <= _WIDEST_RUN:
                groups[-1].append(index)
            else:
                groups.append([index])
        return groups

    def _run(self, leaves: list[int]) -> Line:
        names = {at: node.name for at in leaves if isinstance(node := self._nodes[at], Activity)}
        repeats = [(self._label(name), len(list(same))) for name, same in groupby(names.values())]
        text = " → ".join(label + f" ×{times}" * (times > 1) for label, times in repeats)
        return Line(leaves[0], text, covers=list(names))

    def _label(self, activity: str) -> str:
        scenario, name = self._scenario, printable(activity)
        name = name if self._is_whole else shorten(name, _WIDEST_NAME)
        if activity in scenario.waits:
            return f"{name} (wait {duration(scenario.waits[activity], scenario.time_unit)})"
        for group in (each for each in scenario.same_resource if activity in each):
            others = listing([shorten(printable(x), 24) for x in group if x != activity], 2)
            rule = f"as {others}" if others else "each time"
            return f"{name} (same person {rule})" if self._is_whole else name
        return name

    def _sum_up(self, line: Line, hidden: list[Line]) -> None:
        covers = [at for part in hidden for at in self._below(part)]
        rest = Line(hidden[0].index, f"… {counted(len(covers), 'more step')}", covers=covers)
        if not line.parts:
            if len(covers) == 1:
                rest.text = f"… {self._run(covers).text}"
            line.text, line.node = f"{line.text} {rest.text}".lstrip(), None
            line.covers = sorted({*line.covers, *covers})
            return
        rest.role = hidden[0].role
        if isinstance(line.node, Choice):
            rest.chance = min(1.0, sum(part.chance or 0 for part in hidden))
            rest.text += f" in {len(hidden):,} branches" * (len(hidden) > 1)
        line.parts.append(rest)

    def _below(self, line: Line) -> list[int]:
        indices = sorted({*range(line.index, self._ends[line.index]), *line.covers})
        return [at for at in indices if isinstance(self._nodes[at], Activity)]


def _labelled(node: Node, parts: list[Line]) -> list[Line]:
    if isinstance(node, Choice):
        for part, p in zip(parts, node.p, strict=True):
            part.chance = p
    if isinstance(node, Loop):
        parts[0].role, parts[1].role = "do", "redo"
    return parts
