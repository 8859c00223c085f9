"""Building trees that have no figures yet, without needless nesting."""

from collections.abc import Iterable

from scenarios.errors import InputError
from scenarios.limits import MAX_TREE_DEPTH
from scenarios.tree import Choice, Loop, Node, Parallel, Sequence, Silent


def sequence(children: Iterable[Node]) -> Node:
    return _all_of(Sequence, children)


def parallel(children: Iterable[Node]) -> Node:
    return _all_of(Parallel, children)


def choice(children: Iterable[Node]) -> Node:
    """A choice with equally likely branches."""
    branches = tuple(children)
    if len(branches) < 2:
        return branches[0] if branches else Silent()
    return Choice(branches, (1 / len(branches),) * len(branches))


def loop(do: Node, redo: Node) -> Node:
    """A loop that is as likely to go round as to end."""
    return Loop(do, redo, 0.5)


def check_depth(depth: int) -> None:
    if depth > MAX_TREE_DEPTH:
        raise InputError(
            f"the tree is over {MAX_TREE_DEPTH} levels deep, the limit. Use a flatter model or, "
            "when mining, `noise` or `keep_activity`."
        )


def check_height(tree: Node) -> None:
    level, depth = [tree], 1
    while level := [child for node in level for child in node.children]:
        check_depth(depth := depth + 1)


def _all_of(operator: type[Sequence | Parallel], children: Iterable[Node]) -> Node:
    flat = tuple(
        part
        for child in children
        for part in (child.children if isinstance(child, operator) else (child,))
        if not isinstance(part, Silent)
    )
    if len(flat) < 2:
        return flat[0] if flat else Silent()
    return operator(flat)
