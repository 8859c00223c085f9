"""A schedule as a queue of slots for each resource, with the times that follow from the queues.

A slot starts once its predecessors and all non-exclusive slots ahead of it in its queue have
ended. Queueing any conflict-free schedule by start gives one that is no later anywhere, so the
queues lose nothing, not even staggered overlaps.
"""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import inner_kernel
from solvers.model.arrays import NEVER, Ints, Table, columns
from solvers.model.shop import Shop, exclusive, waits
from solvers.model.staffing import earliest_start, latest_start

NODE = columns(
    "option duration "
    "place rank "  # in `queue` and in `order`
    "ready start end busy "  # `ready` is by precedence alone; `busy`: the last end up to here
    "due latest needed "  # their mirror images, for the makespan that is aimed at
    "tabu carried"
)


class Graph(NamedTuple):
    """`queue` has all queues in a row, with a sentinel (the last node) around each.

    Each wait has a queue to itself, after those of the resources.
    """

    nodes: Table
    queue: Ints
    sentinels: Ints  # the place of the sentinel before each resource's queue, and of the last one
    order: Ints  # of all slots, in line with precedence and the queues
    last_slots: Ints  # those without a successor
    spare: Ints


def build_graph(shop: Shop, option: Ints, order: Ints) -> Graph:
    """Queue the slots in `order`, which must keep precedence. The times are still to be set."""
    count = len(order)
    resource, is_wait = shop.options["resource"][option], waits(shop)
    resource[is_wait] += np.arange(is_wait.sum())
    queued = order[np.argsort(resource[order], kind="stable")]
    firsts = np.searchsorted(resource[queued], np.arange(shop.resources + is_wait.sum() + 1))
    nodes = np.zeros(count + 1, NODE)
    nodes["option"][:count], nodes["duration"][:count] = option, shop.options["duration"][option]
    nodes["place"][queued] = np.arange(count) + resource[queued] + 1
    nodes["rank"][order] = np.arange(count)
    nodes["latest"][count] = nodes["needed"][count] = NEVER
    return Graph(
        nodes,
        np.insert(queued, firsts, count),
        firsts + np.arange(len(firsts)),
        order.copy(),
        np.flatnonzero(shop.slots["after"] == shop.slots["after_end"]),
        np.empty(count, np.int64),
    )


@inner_kernel
def free_from(shop: Shop, graph: Graph, slot: int, place: int) -> int:
    """When the slots in the queue up to `place` let `slot` start."""
    time = 0
    while graph.nodes[graph.queue[place]].busy > time:
        if not exclusive(shop, slot, graph.queue[place]):
            time = max(time, graph.nodes[graph.queue[place]].end)
        place -= 1
    return time


@inner_kernel
def free_until(shop: Shop, graph: Graph, slot: int, place: int) -> int:
    """When the slots in the queue from `place` on need `slot` to have ended."""
    time = NEVER
    while graph.nodes[graph.queue[place]].needed < time:
        if not exclusive(shop, slot, graph.queue[place]):
            time = min(time, graph.nodes[graph.queue[place]].latest)
        place += 1
    return time


@inner_kernel
def set_starts(shop: Shop, graph: Graph, first_rank: int) -> None:
    """Start every slot from `first_rank` on as early as it can."""
    for rank in range(first_rank, len(graph.order)):
        number = graph.order[rank]
        slot, node = shop.slots[number], graph.nodes[number]
        ready = slot.release
        for link in range(slot.before, slot.before_end):
            ready = max(ready, graph.nodes[shop.before[link]].end)
        busy = graph.nodes[graph.queue[node.place - 1]].busy
        start = max(
            ready, busy if slot.branch < 0 else free_from(shop, graph, number, node.place - 1)
        )
        if len(shop.openings) > 1:
            start = earliest_start(shop.openings, shop.options[node.option], start)
        node.ready, node.start, node.end = ready, start, start + node.duration
        node.busy = max(busy, node.end)


@inner_kernel
def set_latest(shop: Shop, graph: Graph, last_rank: int, aim: int) -> None:
    """Find how late each slot up to `last_rank` may start to meet deadlines and makespan `aim`."""
    for rank in range(last_rank, -1, -1):
        number = graph.order[rank]
        slot, node = shop.slots[number], graph.nodes[number]
        due = min(slot.deadline, aim)
        for link in range(slot.after, slot.after_end):
            due = min(due, graph.nodes[shop.after[link]].latest)
        needed = graph.nodes[graph.queue[node.place + 1]].needed
        end = min(
            due, needed if slot.branch < 0 else free_until(shop, graph, number, node.place + 1)
        )
        node.due, node.latest = due, end - node.duration
        if len(shop.openings) > 1:
            node.latest = latest_start(shop.openings, shop.options[node.option], end)
        node.needed = min(needed, node.latest)


@inner_kernel
def requeue(shop: Shop, graph: Graph, slot: int, option: int, place: int) -> None:
    """Give `slot` this option, and put it in the queue before what now stands at `place`."""
    node = graph.nodes[slot]
    source, target = shop.options[node.option].resource, shop.options[option].resource
    for resource in range(min(source, target) + 1, max(source, target) + 1):
        graph.sentinels[resource] += 1 if target < source else -1
    step = 1 if node.place < place else -1
    place -= node.place < place
    for free in range(node.place, place, step):
        graph.queue[free] = graph.queue[free + step]
        graph.nodes[graph.queue[free]].place = free
    graph.queue[place] = slot
    node.place, node.option, node.duration = place, option, shop.options[option].duration


@inner_kernel
def reorder(shop: Shop, graph: Graph, slot: int, past: int) -> bool:
    """Move `slot` just past the slot `past` in the order, with all that must stay beyond it.

    False, with nothing changed, if `past` is among those: the queues then have a cycle.
    """
    first, last = graph.nodes[slot].rank, graph.nodes[past].rank
    step = 1 if first < last else -1
    for rank in range(first, last + step, step):
        number = graph.order[rank]
        graph.nodes[number].carried = number == slot or _follows_carried(shop, graph, number, step)
    acyclic = not graph.nodes[past].carried
    free, held = first, 0
    for rank in range(first, last + step, step):
        number = graph.order[rank]
        if graph.nodes[number].carried:
            graph.nodes[number].carried = 0
            graph.spare[held] = number
            held += 1
        elif acyclic:
            graph.order[free], graph.nodes[number].rank = number, free
            free += step
    for index in range(held if acyclic else 0):
        graph.order[free], graph.nodes[graph.spare[index]].rank = graph.spare[index], free
        free += step
    return acyclic


@inner_kernel
def _follows_carried(shop: Shop, graph: Graph, number: int, step: int) -> bool:
    slot = shop.slots[number]
    carried = graph.nodes[graph.queue[graph.nodes[number].place - step]].carried
    if step > 0:
        for link in range(slot.before, slot.before_end):
            carried |= graph.nodes[shop.before[link]].carried
    else:
        for link in range(slot.after, slot.after_end):
            carried |= graph.nodes[shop.after[link]].carried
    return bool(carried)
