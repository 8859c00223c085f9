"""The trees of a schedule's cases, with one numbering of all their nodes."""

from collections import Counter

from scenarios.errors import InputError
from scenarios.process import Process
from scenarios.schedule import Schedule
from scenarios.tree import Node, walk


class Forest:
    """`numbers[case][index]` is the position in `nodes` of a node of that case's tree.

    With one tree, `nodes` is `walk(tree)`. A subtree that several trees have in common, with the
    same probabilities and counts, is listed once: it drifts, and is uncertain, for all cases alike.
    """

    def __init__(self, schedule: Schedule) -> None:
        known: dict[tuple[Node, int], int] = {}
        rows: dict[Process, list[int]] = {process: [] for process in schedule.processes}
        for process, row in rows.items():
            copies = Counter[Node]()  # equal subtrees within one tree stay apart
            for node in walk(process.tree):
                copies[node] += 1
                row.append(known.setdefault((node, copies[node]), len(known)))
        self.nodes = [node for node, _ in known]
        self.numbers = [rows[process] for process in schedule.processes]


def common_tree(schedule: Schedule, needed_by: str) -> Node:
    """The tree that all cases follow. What it is `needed_by` is refused if they differ."""
    first = schedule.processes[0]
    for case, process in zip(schedule.cases, schedule.processes, strict=True):
        if process is not first and process.tree != first.tree:
            raise InputError(
                f"{needed_by} needs one tree for all cases, but {schedule.cases[0].id!r} and "
                f"{case.id!r} follow different ones. Give a schedule of one process."
            )
    return first.tree
