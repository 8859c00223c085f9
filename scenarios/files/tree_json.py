"""A tree's JSON form."""

import reprlib
from math import fsum
from typing import Annotated, Any

from pydantic import Field

from scenarios.errors import InputError, suggest
from scenarios.files.fields import Count, Probability, Record, parse
from scenarios.limits import MAX_TREE_DEPTH
from scenarios.tree import Activity, Choice, Loop, Node, Parallel, Sequence, Silent, kind

_Children = Annotated[list[Any], Field(min_length=1)]


class _SequenceEntry(Record):
    sequence: _Children


class _ParallelEntry(Record):
    parallel: _Children


class _ChoiceEntry(Record):
    choice: _Children
    p: tuple[Probability, ...]
    counts: tuple[Count, ...] | None = None


class _LoopEntry(Record):
    loop: list[Any]
    q: Annotated[float, Field(strict=True, ge=0, lt=1)]
    q_first: tuple[Probability, ...] = ()
    counts: tuple[Count, Count] | None = None


_OPERATORS = ("sequence", "parallel", "choice", "loop")


def tree_from_json(data: Any, place: str = "tree", depth: int = 1) -> Node:
    """Check and read a tree. `place` is where it stands in its file."""
    if depth > MAX_TREE_DEPTH:
        raise InputError(f"tree: is over {MAX_TREE_DEPTH} levels deep, the limit. Flatten it.")
    if data is None:
        return Silent()
    if isinstance(data, str) and data.strip():
        return Activity(data)
    operator = _operator(data, place)

    def read(entries: list[Any]) -> tuple[Node, ...]:
        return tuple(
            tree_from_json(entry, f"{place}.{operator}[{position}]", depth + 1)
            for position, entry in enumerate(entries)
        )

    if operator == "sequence":
        return Sequence(read(parse(_SequenceEntry, data, place).sequence))
    if operator == "parallel":
        return Parallel(read(parse(_ParallelEntry, data, place).parallel))
    if operator == "choice":
        choice = parse(_ChoiceEntry, data, place)
        return Choice(read(choice.choice), _probabilities(choice, place), choice.counts)
    loop = parse(_LoopEntry, data, place)
    if len(loop.loop) != 2:
        raise InputError(
            f"{place}.loop: has {len(loop.loop)} parts. Write [do, redo], with null for no redo."
        )
    do, redo = read(loop.loop)
    return Loop(do, redo, loop.q, loop.counts, loop.q_first)


def _operator(data: Any, place: str) -> str:
    if not isinstance(data, dict) or not data:
        raise InputError(
            f"{place}: found {reprlib.repr(data)}. Write an activity's name, null, "
            "or an object with 'sequence', 'parallel', 'choice' or 'loop'."
        )
    for operator in _OPERATORS:
        if operator in data:
            return operator
    key = max(data, key=lambda key: key not in ("p", "q", "q_first", "counts"))
    raise InputError(f"{place}: {key!r} is no operator. {suggest(key, _OPERATORS)}")


def _probabilities(entry: _ChoiceEntry, place: str) -> tuple[float, ...]:
    for key, values in (("p", entry.p), ("counts", entry.counts)):
        if values is not None and len(values) != len(entry.choice):
            raise InputError(
                f"{place}.{key}: has {len(values)} values for {len(entry.choice)} branches. "
                "Give one for each branch."
            )
    total = fsum(entry.p)
    if abs(total - 1) > 1e-6:
        raise InputError(f"{place}.p: the probabilities sum to {total:.9g}. Make them sum to 1.")
    # Typed thirds are a little off; rescaled, the bound and the simulator see the same figures.
    return entry.p if abs(total - 1) < 1e-14 else tuple(p / total for p in entry.p)


def tree_to_json(node: Node) -> Any:
    """The JSON value for a tree."""
    if isinstance(node, Silent):
        return None
    if isinstance(node, Activity):
        return node.name
    entry: dict[str, Any] = {kind(node): [tree_to_json(child) for child in node.children]}
    if isinstance(node, Choice):
        entry["p"] = list(node.p)
    if isinstance(node, Loop):
        entry["q"] = node.q
        if node.q_first:
            entry["q_first"] = list(node.q_first)
    if isinstance(node, Choice | Loop) and node.counts is not None:
        entry["counts"] = list(node.counts)
    return entry
