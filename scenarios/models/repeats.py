"""The account of tasks that stand more often in the tree than in the diagram."""

from collections import Counter
from collections.abc import Iterable

from scenarios import limits
from scenarios.errors import InputError
from scenarios.tree import Activity, Node, walk


class Repeats:
    def __init__(self) -> None:
        self.copies: Counter[str] = Counter()

    @property
    def room(self) -> int:
        return limits.MAX_REPEATED_TASKS - self.copies.total()

    def add(self, drawn: Iterable[Node], tree: Node) -> None:
        """Count what `tree` has more often than the parts that were `drawn`."""
        self.copies += _tasks([tree]) - _tasks(drawn)

    def too_many(self, place: str, remedy: str) -> InputError:
        return InputError(
            f"{place} needs over {limits.MAX_REPEATED_TASKS:,} repeated tasks to become a tree, "
            f"the limit. {remedy}"
        )


def _tasks(trees: Iterable[Node]) -> Counter[str]:
    return Counter(node.name for tree in trees for node in walk(tree) if isinstance(node, Activity))
