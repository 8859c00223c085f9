"""A case's whole drawn path, which no plan limits."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from scenarios.process import Process
from scenarios.tree import Activity, Choice, Loop, Node, Parallel, child_indices, walk
from simulator.draws import ROOT_PLACE, Draws, place_in


class Task(NamedTuple):
    """One visit of an activity."""

    activity: str
    place: int
    after: tuple[int, ...]  # the positions of the tasks directly before it


def drawn_tasks(process: Process, draws: Draws) -> list[Task]:
    """From left to right."""
    nodes, indices = _numbered(process)
    tasks: list[Task] = []

    def follow(index: int, place: int, last: tuple[int, ...]) -> tuple[int, ...]:
        node, children = nodes[index], indices[index]
        if isinstance(node, Activity):
            tasks.append(Task(node.name, place, last))
            return (len(tasks) - 1,)
        if isinstance(node, Choice):
            branch = draws.branch(index, place)
            return follow(children[branch], place_in(place, branch), last)
        if isinstance(node, Loop):
            position = 0
            while not position % 2 or draws.repeats(index, place, position):
                last = follow(children[position % 2], place_in(place, position), last)
                position += 1
        elif isinstance(node, Parallel):
            ends = (follow(child, place_in(place, at), last) for at, child in enumerate(children))
            return tuple(task for end in ends if end is not last for task in end) or last
        else:
            for position, child in enumerate(children):
                last = follow(child, place_in(place, position), last)
        return last

    follow(0, ROOT_PLACE, ())
    return tasks


@lru_cache(maxsize=64)  # every run asks for the same few
def _numbered(process: Process) -> tuple[list[Node], Sequence[Sequence[int]]]:
    return list(walk(process.tree)), child_indices(process.tree)
