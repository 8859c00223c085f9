"""Writing a tree in Python. Text is an activity and None a silent step, as in the file."""

from collections.abc import Iterable

from scenarios.files.tree_json import tree_from_json
from scenarios.files.values import as_json
from scenarios.tree import Node

Part = Node | str | None


def sequence(*parts: Part) -> Node:
    """All `parts`, one after another."""
    return tree_from_json({"sequence": as_json(parts)})


def parallel(*parts: Part) -> Node:
    """All `parts`, in any order or at once."""
    return tree_from_json({"parallel": as_json(parts)})


def choice(*parts: Part, p: Iterable[float]) -> Node:
    """One of the `parts`, with the probabilities `p`."""
    return tree_from_json({"choice": as_json(parts), "p": as_json(list(p))})


def loop(do: Part, redo: Part = None, *, q: float) -> Node:
    """`do`, then with the probability `q` `redo` and `do` again, and so on."""
    return tree_from_json({"loop": as_json((do, redo)), "q": as_json(q)})
