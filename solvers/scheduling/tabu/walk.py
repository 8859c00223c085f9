"""One walk of the tabu search.

The walk aims at a makespan one below its best, and lowers the worst lateness against that aim and
the deadlines. Until it has met the deadlines, it aims at them alone.
"""

from typing import Any, NamedTuple

import numpy as np

from scenarios.compiled import in_place_kernel, inner_kernel
from solvers.model.arrays import NEVER, NONE, Floats, Ints, columns
from solvers.model.shop import Shop, exclusive
from solvers.scheduling.tabu.graph import (
    Graph,
    build_graph,
    free_from,
    reorder,
    requeue,
    set_latest,
    set_starts,
)
from solvers.scheduling.tabu.moves import (
    PICK,
    draw,
    offer_advances,
    offer_delays,
    offer_reassignments,
)
from solvers.scheduling.timetable import Timetable
from solvers.work import charge, meanwhile

PROGRESS = columns(
    "step aim "
    "lateness improved "  # the best so far, and the step that reached it
    "first last"  # the ranks whose times are out of date
)
# Picked by hand, like `PLACES_TRIED`, so that a step's cost does not grow with the shop.
_SLOTS_RATED = 32  # of a critical path, on average, if it has more
_TABU = 1e15  # a slot that has just moved moves again only for a new best, or if no other can


class _Memory(NamedTuple):
    progress: Any  # one row of PROGRESS
    pick: Any  # one row of PICK
    best_option: Ints
    best_start: Ints
    path: Ints
    penalty: Floats


class Walk:
    """Starts from each slot's `option` and an `order` that keeps precedence.

    A move to another resource is rated worse by the rise in the options' `penalty`. Slots under a
    same-resource rule stay on their resource.
    """

    def __init__(self, shop: Shop, option: Ints, order: Ints, penalty: Floats, seed: int) -> None:
        self._shop = shop
        self._graph = build_graph(shop, option, order)
        progress, pick = np.zeros(1, PROGRESS), np.zeros(1, PICK)
        progress["aim"], progress["lateness"], pick["state"] = NEVER // 2, NEVER, seed
        best_option, best_start, path = np.empty((3, len(order)), np.int64)
        self._memory = _Memory(progress, pick, best_option, best_start, path, penalty)
        options = float((shop.slots["options_end"] - shop.slots["options"]).mean())
        self._step_work = 2e-6 + 1e-6 * min(options, 10) + 4.5e-8 * len(order)
        charge(3e-4 + 3e-7 * len(order))

    def advance(self, steps: int) -> None:
        work = 1e-4 + steps * self._step_work
        with meanwhile(work):
            _advance(self._shop, self._graph, self._memory, steps)
        charge(work)

    @property
    def steps_without_gain(self) -> int:
        """Steps since the last improvement."""
        progress = self._memory.progress[0]
        return int(progress["step"] - progress["improved"])

    @property
    def best(self) -> Timetable:
        memory = self._memory
        return Timetable.of(self._shop, memory.best_option.copy(), memory.best_start.copy())


@in_place_kernel
def _advance(shop: Shop, graph: Graph, memory: _Memory, steps: int) -> None:
    progress, pick = memory.progress[0], memory.pick[0]
    for _ in range(steps):
        set_starts(shop, graph, progress.first)
        latest_slot, lateness = _latest_slot(shop, graph, pick, progress.aim)
        if lateness < progress.lateness:
            _keep(graph, memory, lateness)
            latest_slot, progress.lateness = _latest_slot(shop, graph, pick, progress.aim)
            progress.last = len(graph.order) - 1  # the aim may have moved
        set_latest(shop, graph, progress.last, progress.aim)
        progress.step += 1
        length = _critical_path(shop, graph, memory, latest_slot)
        _pick_move(shop, graph, memory, length)
        if pick.slot != NONE:
            graph.nodes[pick.slot].tabu = progress.step + 2 + draw(pick, length + 4)
            progress.first, progress.last = _make_move(shop, graph, pick)


@inner_kernel
def _latest_slot(shop: Shop, graph: Graph, pick: Any, aim: int) -> tuple[int, int]:
    """A random one of the slots with the worst lateness, and that lateness."""
    latest, worst, ties = NONE, -NEVER, 0
    for slot in graph.last_slots:
        lateness = graph.nodes[slot].end - min(aim, shop.slots[slot].deadline)
        if lateness >= worst:
            ties = ties + 1 if lateness == worst else 1
            if draw(pick, ties) == 0:
                latest, worst = slot, lateness
    return latest, worst


@inner_kernel
def _keep(graph: Graph, memory: _Memory, lateness: int) -> None:
    progress = memory.progress[0]
    progress.improved = progress.step
    makespan = 0
    for slot in range(len(graph.order)):
        node = graph.nodes[slot]
        memory.best_option[slot], memory.best_start[slot] = node.option, node.start
        makespan = max(makespan, node.end)
    if lateness <= 0:
        progress.aim = makespan - 1


@inner_kernel
def _critical_path(shop: Shop, graph: Graph, memory: _Memory, slot: int) -> int:
    """Trace what holds `slot` up into `memory.path`, last slot first. Returns its length."""
    length = 0
    while slot != NONE:
        memory.path[length] = slot
        length += 1
        node, row = graph.nodes[slot], shop.slots[slot]
        free = free_from(shop, graph, slot, node.place - 1)
        if free > node.ready or (free == node.ready > 0 and draw(memory.pick[0], 2)):
            place = node.place - 1
            while graph.nodes[graph.queue[place]].end != free or exclusive(
                shop, slot, graph.queue[place]
            ):
                place -= 1
            slot = graph.queue[place]
        else:
            slot, ties = NONE, 0
            for link in range(row.before, row.before_end):
                if graph.nodes[shop.before[link]].end == node.ready:
                    ties += 1
                    if draw(memory.pick[0], ties) == 0:
                        slot = shop.before[link]
    return length


@inner_kernel
def _pick_move(shop: Shop, graph: Graph, memory: _Memory, length: int) -> None:
    """Rate the moves of each block: a run of the critical path on one resource."""
    progress, pick, path = memory.progress[0], memory.pick[0], memory.path
    pick.slot, pick.score, pick.aspiration = NONE, np.inf, progress.lateness
    block_end = head = tail = 0
    for index in range(length):
        slot = path[index]
        node, row = graph.nodes[slot], shop.slots[slot]
        if index == block_end:
            resource = shop.options[node.option].resource
            while block_end < length and (
                shop.options[graph.nodes[path[block_end]].option].resource == resource
            ):
                block_end += 1
            head, tail = graph.nodes[path[block_end - 1]].place, node.place
        if draw(pick, length) >= _SLOTS_RATED or shop.options[node.option].resource == shop.nobody:
            continue
        pick.tabu_penalty = _TABU if node.tabu > progress.step else 0.0
        for option in range(row.options, row.options_end):
            if option == node.option:
                offer_delays(shop, graph, pick, slot, head if node.place == head else tail, tail)
                offer_advances(shop, graph, pick, slot, tail if node.place == tail else head, head)
            elif row.same_resource == NONE:
                penalty = memory.penalty[option] - memory.penalty[node.option]
                offer_reassignments(shop, graph, pick, slot, option, penalty)


@inner_kernel
def _make_move(shop: Shop, graph: Graph, pick: Any) -> tuple[int, int]:
    """Returns the first and the last rank whose times may have changed."""
    slot, node, sentinel = pick.slot, graph.nodes[pick.slot], len(graph.order)
    old_option, old_place, old_rank = node.option, node.place, node.rank
    requeue(shop, graph, slot, pick.option, pick.place)
    ahead, behind = graph.queue[node.place - 1], graph.queue[node.place + 1]
    past = slot
    if ahead != sentinel and graph.nodes[ahead].rank > old_rank:
        past = ahead
    elif behind != sentinel and graph.nodes[behind].rank < old_rank:
        past = behind
    past_rank = graph.nodes[past].rank
    if past != slot and not reorder(shop, graph, slot, past):  # only sharing can close a cycle
        requeue(shop, graph, slot, old_option, old_place + (node.place < old_place))
    return min(old_rank, past_rank), max(old_rank, past_rank)
