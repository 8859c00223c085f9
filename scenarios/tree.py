"""The stochastic process tree."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from math import ceil, fsum, log, prod
from typing import Any, ClassVar, TypeVar, cast

Chance = TypeVar("Chance", bound=Any)  # a number, or an array of them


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
    """`do`, then with some chance `redo` and `do` again, and so on.

    That chance is `q_first` after the first, second, … iteration, and `q` after all later ones.
    Whoever does not store or change these asks the methods below. `counts` is how often a log
    left the loop and how often it went round again.
    """

    do: Node
    redo: Node
    q: float
    counts: tuple[int, int] | None = None
    q_first: tuple[float, ...] = ()

    @property
    def children(self) -> tuple[Node, Node]:
        return self.do, self.redo

    def redo_chance(self, iteration: int) -> float:
        """The chance of going round again after this iteration, counted from 1."""
        return self.q_first[iteration - 1] if iteration <= len(self.q_first) else self.q

    @property
    def steady_from(self) -> int:
        """The iteration from which on `redo_chance` stays the same."""
        return len(self.q_first) + 1

    def chance_beyond(self, iterations: int) -> float:
        """The chance that a visit has more than so many iterations."""
        later = max(0, iterations - len(self.q_first))
        return prod(self.q_first[:iterations], start=1.0) * self.q**later

    def iterations_leaving(self, tail: float) -> int:
        """The fewest iterations that a visit goes beyond with a chance of at most `tail` > 0."""
        for iterations in range(1, self.steady_from + 1):
            if (beyond := self.chance_beyond(iterations)) <= tail:
                return iterations
        return self.steady_from + ceil(log(tail / beyond) / log(self.q))

    def mean_iterations(self, most: int | None = None) -> float:
        """The expected number of iterations, counting only the first `most`."""
        early = len(self.q_first) if most is None else min(len(self.q_first), most)
        total = fsum(map(self.chance_beyond, range(early)))
        cut = 0.0 if most is None else self.q ** (most - early)
        return total + self.chance_beyond(early) * (1 - cut) / (1 - self.q)

    def chance_through(self, do: Chance, redo: Chance, most: int | None = None) -> Chance:
        """The chance of leaving within `most` iterations, if each part is passed with these.

        It is the loop's generating function, so arrays and complex numbers work too.
        """
        early = len(self.q_first) if most is None else min(len(self.q_first), most)
        again = self.q * do * redo
        cut = 0.0 if most is None else again ** (most - early)
        onward = (1 - self.q) * do * (1 - cut) / (1 - again)
        for q in reversed(self.q_first[:early]):
            onward = do * (1 - q + q * redo * onward)
        return cast(Chance, onward)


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


def with_children(node: Node, children: Iterable[Node]) -> Node:
    """`node` with its kind and its odds, and other children."""
    if isinstance(node, Loop):
        do, redo = children
        return replace(node, do=do, redo=redo)
    return node if isinstance(node, Activity | Silent) else replace(node, children=tuple(children))


def with_leaves(tree: Node, change: Callable[[Activity], Node]) -> Node:
    """`tree` with what `change` makes of each activity."""
    if isinstance(tree, Activity):
        return change(tree)
    return with_children(tree, [with_leaves(child, change) for child in tree.children])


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
