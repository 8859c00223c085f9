"""Which of a BPMN file's pools the log is about."""

from contextlib import suppress
from xml.etree.ElementTree import Element

from scenarios.errors import InputError
from scenarios.logs.notes import Notes
from scenarios.models.bpmn import ProcessReader
from scenarios.models.diagram import TASKS, Diagram, label
from scenarios.models.labels import Labels
from scenarios.tree import Node


def tree_from_bpmn(document: Element, labels: Labels, notes: Notes) -> Node:
    """The tree of the pool whose tasks are in the log, or of several if messages order them."""
    diagram = Diagram(document)
    pools = [p for p in document.findall("process") if any(e.tag in TASKS for e in p)]
    if not pools:
        raise InputError("holds no process with tasks. Give a BPMN file that has one.")
    parts = {pool: _with_called(pool, diagram) for pool in pools}
    logged = {pool: labels.logged(_tasks(parts[pool])) for pool in pools}
    ranked = sorted(pools, key=lambda pool: (-len(logged[pool]), -len(parts[pool])))
    needed: list[Element] = []
    for pool in ranked:
        if logged[pool].difference(*(logged[other] for other in needed)):
            needed.append(pool)
    if needed[1:] and _all_talk(needed, diagram):
        with suppress(InputError):  # their messages form no blocks, so one pool has to do
            return _read(needed, parts, diagram, labels, notes)
    best = ranked[0]
    rivals = [p for p in ranked if p not in parts[best] and len(logged[p]) == len(logged[best])]
    if rivals:
        names = ", ".join(repr(diagram.pool_name(pool)) for pool in (best, *rivals))
        raise InputError(
            f"the pools {names} have equally many of the log's activities. Keep one of them."
            if logged[best]
            else f"none of the pools {names} has a task that is in the log. "
            "Name the tasks as the log does."
        )
    return _read([best], parts, diagram, labels, notes)


def _read(
    pools: list[Element],
    parts: dict[Element, list[Element]],
    diagram: Diagram,
    labels: Labels,
    notes: Notes,
) -> Node:
    reader = ProcessReader(diagram, labels)
    tree = reader.read(pools)
    unused = [p for p in parts if not any(p in parts[pool] for pool in pools)]
    names = list(map(diagram.pool_name, pools))
    message = f"Pools left out, as the log has most tasks of {' and '.join(map(repr, names))}"
    notes.add_names("other_pools", message, map(diagram.pool_name, unused))
    if pools[1:]:
        notes.add_names("joined_pools", "Pools read as one process, ordered by messages", names)
    if copies := reader.repeats.copies:
        message = "Copies of tasks that give the tree exactly the diagram's paths"
        notes.add("repeated_tasks", message, copies.total(), repr(copies.most_common(1)[0][0]))
    if reader.timers:
        message = "Timer events, for which no time is booked"
        notes.add("timers", message, len(reader.timers), reader.timers[0])
    return tree


def _with_called(pool: Element, diagram: Diagram) -> list[Element]:
    """`pool` and the processes that it calls, directly or not."""
    found = [pool]
    for process in found:
        called = (diagram.find(call, "calledElement") for call in process.iter("callActivity"))
        found += dict.fromkeys(
            other for other in called if other is not None and other not in found
        )
    return found


def _tasks(processes: list[Element]) -> list[str]:
    return [label(e) for process in processes for e in process.iter() if e.tag in TASKS]


def _all_talk(pools: list[Element], diagram: Diagram) -> bool:
    """Whether each pool has a message to or from another one's tasks or events."""
    owners: dict[Element | None, Element] = {element: pool for pool in pools for element in pool}
    pairs = (
        {owners.get(diagram.find(message, end)) for end in ("sourceRef", "targetRef")} - {None}
        for message in diagram.document.iter("messageFlow")
    )
    return {pool for pair in pairs if len(pair) == 2 for pool in pair} == set(pools)
