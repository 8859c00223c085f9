"""The stochastic process tree."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar


@dataclass(frozen=True, slots=True)
class Activity:
    """A piece of work. The same name may stand at several leaves."""

    name: str
    children: ClassVar[tuple[Node, ...]] = ()


@dataclass(frozen=True, slots=True)
class Silent:
    """A step that takes no time and no resource (the paper's τ)."""

    children: ClassVar[tuple[Node, ...]] = ()


@dataclass(frozen=True, slots=True)
class Sequence:
    """All children, one after another."""

    children: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Parallel:
    """All children, in any order or at once."""

    children: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Choice:
    """One child, drawn with the probabilities `p`. `counts` is how often a log took each."""

    children: tuple[Node, ...]
    p: tuple[float, ...]
    counts: tuple[int, ...] | None = None


@dataclass(frozen=True, slots=True)
class Loop:
    """`do`, then `redo` and `do` again with probability `q` each time.

    `counts` is how often a log left the loop and how often it went round again.
    """

    do: Node
    redo: Node
    q: float
    counts: tuple[int, int] | None = None

    @property
    def children(self) -> tuple[Node, Node]:
        return self.do, self.redo


Node = Activity | Silent | Sequence | Parallel | Choice | Loop


def walk(tree: Node) -> Iterator[Node]:
    """Every node, parents first and left to right.

    Equal subtrees compare equal, so a node is identified by its position here: its *index*.
    """
    stack = [tree]
    while stack:
        node = stack.pop()
        yield node
        stack.extend(reversed(node.children))


def child_indices(tree: Node) -> list[list[int]]:
    """For each node's index, the indices of its children."""
    children: list[list[int]] = []
    stack: list[tuple[Node, list[int]]] = [(tree, [])]
    while stack:
        node, siblings = stack.pop()
        siblings.append(len(children))
        children.append([])
        stack.extend((child, children[-1]) for child in reversed(node.children))
    return children


def activities(tree: Node) -> tuple[str, ...]:
    """The distinct activity names, left to right."""
    return tuple(dict.fromkeys(node.name for node in walk(tree) if isinstance(node, Activity)))


def kind(node: Node) -> str:
    """The node's word in files and messages, such as "choice"."""
    return type(node).__name__.lower()


def describe(node: Node) -> str:
    """A short name for a node, such as "loop of Repair, Quality Control"."""
    if isinstance(node, Activity):
        return node.name
    if isinstance(node, Silent):
        return "skip"
    if isinstance(node, Choice):
        branches = [_first_names(child, 1) for child in node.children]
        return "choice of " + " or ".join(branches[:3]) + (" or …" if len(branches) > 3 else "")
    return f"{kind(node)} of {_first_names(node, 2)}"


def _first_names(node: Node, most: int) -> str:
    names = activities(node)
    return (", ".join(names[:most]) or "skip") + (", …" if len(names) > most else "")
