"""Moves of one critical slot, each rated by the lateness of the longest path through it.

Reassignment follows Mastrolilli and Gambardella (2000); shifts within a block of the critical path
and their estimate follow Balas and Vazacopoulos (1998).
"""

from typing import Any

import numpy as np

from scenarios.compiled import inner_kernel
from solvers.model.arrays import NEVER
from solvers.model.shop import Shop, exclusive
from solvers.model.staffing import earliest_start, latest_start
from solvers.scheduling.tabu.graph import Graph, free_from, free_until

PLACES_TRIED = 8  # on another resource; picked by hand

# The best move seen so far. `state` is that of a random number generator.
PICK = np.dtype(
    [("score", np.float64), ("tabu_penalty", np.float64), ("state", np.uint64)]
    + [(name, np.int64) for name in ("slot", "option", "place", "ties", "aspiration")],
    align=True,
)


@inner_kernel
def draw(pick: Any, count: int) -> int:
    """A random number below `count`."""
    pick.state = pick.state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int((np.int64(pick.state >> np.uint64(33)) * count) >> 31)


@inner_kernel
def _offer(pick: Any, lateness: int, penalty: float, slot: int, option: int, place: int) -> None:
    score = lateness + penalty + (0.0 if lateness < pick.aspiration else pick.tabu_penalty)
    if score > pick.score:
        return
    pick.ties = 1 if score < pick.score else pick.ties + 1
    if pick.ties == 1 or draw(pick, pick.ties) == 0:
        pick.score, pick.slot, pick.option, pick.place = score, slot, option, place


@inner_kernel
def offer_reassignments(
    shop: Shop, graph: Graph, pick: Any, slot: int, choice: int, penalty: float
) -> None:
    """Try the places on another option's resource that lie between the slot's ready and due."""
    node, option = graph.nodes[slot], shop.options[choice]
    if max(node.ready, option.opens) + option.duration - node.due + penalty > pick.score:
        return
    low, sentinel = graph.sentinels[option.resource] + 1, graph.sentinels[option.resource + 1]
    high = sentinel
    while low < high:
        middle = (low + high) // 2
        if graph.nodes[graph.queue[middle]].busy <= node.ready:
            low = middle + 1
        else:
            high = middle
    while high < sentinel and graph.nodes[graph.queue[high]].needed < node.due:
        high += 1
    if high - low >= PLACES_TRIED:
        low += draw(pick, high - low - PLACES_TRIED + 2)
        high = low + PLACES_TRIED - 1
    for place in range(low, high + 1):
        start = max(node.ready, free_from(shop, graph, slot, place - 1))
        end = earliest_start(shop.openings, option, start) + option.duration
        due = min(node.due, free_until(shop, graph, slot, place))
        _offer(pick, end - due, penalty, slot, choice, place)


@inner_kernel
def offer_delays(shop: Shop, graph: Graph, pick: Any, slot: int, nearest: int, last: int) -> None:
    """Try putting the slot behind each place from `nearest` to `last` of its own queue."""
    node = graph.nodes[slot]
    floor = busy = graph.nodes[graph.queue[node.place - 1]].busy
    previous, worst = graph.queue[node.place - 1], -NEVER
    for place in range(node.place + 1, last + 1):
        number = graph.queue[place]
        passed = graph.nodes[number]
        if passed.latest >= node.due:  # it may be a successor
            return
        floor = min(floor, passed.start) if exclusive(shop, number, previous) else busy
        start = earliest_start(shop.openings, shop.options[passed.option], max(passed.ready, floor))
        busy, previous = max(busy, start + passed.duration), number
        worst = max(worst, start + passed.duration - passed.due)
        if place >= nearest:
            start = max(node.ready, floor if exclusive(shop, slot, number) else busy)
            end = earliest_start(shop.openings, shop.options[node.option], start) + node.duration
            due = min(node.due, free_until(shop, graph, slot, place + 1))
            _offer(pick, max(worst, end - due), 0.0, slot, node.option, place + 1)


@inner_kernel
def offer_advances(shop: Shop, graph: Graph, pick: Any, slot: int, nearest: int, last: int) -> None:
    """Try putting the slot ahead of each place from `nearest` back to `last` of its own queue."""
    node = graph.nodes[slot]
    ceiling = needed = graph.nodes[graph.queue[node.place + 1]].needed
    previous, worst = graph.queue[node.place + 1], -NEVER
    for place in range(node.place - 1, last - 1, -1):
        number = graph.queue[place]
        passed = graph.nodes[number]
        if passed.end <= node.ready:  # it may be a predecessor
            return
        shares = exclusive(shop, number, previous)
        ceiling = max(ceiling, passed.latest + passed.duration) if shares else needed
        latest = latest_start(shop.openings, shop.options[passed.option], min(passed.due, ceiling))
        needed, previous = min(needed, latest), number
        worst = max(worst, passed.ready - latest)
        if place <= nearest:
            start = max(node.ready, free_from(shop, graph, slot, place - 1))
            end = earliest_start(shop.openings, shop.options[node.option], start) + node.duration
            due = min(node.due, ceiling if exclusive(shop, slot, number) else needed)
            _offer(pick, max(worst, end - due), 0.0, slot, node.option, place)
