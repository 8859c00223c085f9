"""Telling from a tree alone that no trace can be read in two ways."""

from typing import NamedTuple

from scenarios.tree import Activity, Choice, Loop, Node, Parallel, activities, walk


class _Language(NamedTuple):
    """What the traces of a subtree can look like."""

    empty: bool  # whether one has no activity
    opening: frozenset[str]  # the activities that can come first
    later: frozenset[str]  # those that can come after another
    clear: bool  # whether each surely has one reading


def has_one_reading(tree: Node) -> bool:
    """True only if every trace has one explanation at most. False means that it may have more."""
    leaves = sum(isinstance(node, Activity) for node in walk(tree))
    return leaves == len(activities(tree)) and _language(tree).clear


def _language(node: Node) -> _Language:
    if isinstance(node, Activity):
        return _Language(False, frozenset([node.name]), frozenset(), True)
    parts = [_language(child) for child in node.children]
    clear = all(part.clear for part in parts)
    opening = frozenset[str]().union(*(part.opening for part in parts))
    later = frozenset[str]().union(*(part.later for part in parts))
    working = [part for part in parts if part.opening]
    if isinstance(node, Choice):
        skips = sum(part.empty for part in parts)
        return _Language(skips > 0, opening, later, clear and skips <= 1)
    if isinstance(node, Loop):
        do, redo = parts
        # Where one part is skipped, two copies of the other meet, and the seam has to show.
        for part, between in ((do, redo), (redo, do)):
            clear &= not (between.empty and (part.empty or part.opening & part.later))
        return _Language(do.empty, opening if do.empty else do.opening, opening | later, clear)
    empty = all(part.empty for part in parts)
    if isinstance(node, Parallel):
        return _Language(empty, opening, opening | later if len(working) > 1 else later, clear)
    required = next((at for at, part in enumerate(working) if not part.empty), len(working))
    opening = frozenset[str]().union(*(part.opening for part in working[: required + 1]))
    return _Language(empty, opening, later.union(*(part.opening for part in working[1:])), clear)
