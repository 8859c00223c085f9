"""Moving some slots of a timetable, and pushing others aside until no new overlap is left."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import inner_kernel
from solvers.model.arrays import NONE, Ints, Table, columns
from solvers.model.shop import Shop, exclusive
from solvers.model.staffing import earliest_start, latest_start

EARLIER, LATER = -1, 1
_SLOT = columns(
    "resource place "  # in `queue`
    "direction old_option old_start "  # within the current move; 0 if it has not moved
    "given_resource given_start given_end"
)
_QUEUE = columns("first end longest")
MOST_PUSHES = 64  # in one move; picked by hand


class Timeline(NamedTuple):
    """Two slots may overlap only if they are exclusive, or overlapped in the given timetable."""

    option: Ints
    start: Ints
    end: Ints
    slots: Table
    queues: Table  # by resource: its part of `queue`, and its longest option
    queue: Ints  # each resource's slots, sorted by start
    moved: Ints  # the slots of the current move
    pending: Ints  # those whose neighbours are still to be looked at
    counts: Ints  # of `moved` and of `pending`


def new_timeline(shop: Shop, option: Ints, start: Ints) -> Timeline:
    resource, end = shop.options["resource"][option], start + shop.options["duration"][option]
    slots, queues = np.zeros(len(option), _SLOT), np.zeros(shop.resources, _QUEUE)
    slots["resource"] = slots["given_resource"] = resource
    slots["given_start"], slots["given_end"] = start, end
    np.maximum.at(queues["longest"], shop.options["resource"], shop.options["duration"])
    queues["first"] = np.arange(shop.resources) * len(option)  # memory is taken only once written
    queues["end"] = queues["first"] + np.bincount(resource, minlength=shop.resources)
    order = np.lexsort((start, resource))
    rank = np.arange(len(order)) - resource[order].searchsorted(resource[order])
    slots["place"][order] = queues["first"][resource[order]] + rank
    queue = np.empty(shop.resources * len(option), np.int64)
    queue[slots["place"]] = np.arange(len(option))
    pending = np.empty(MOST_PUSHES + 2 * np.bincount(shop.slots["case"]).max(), np.int64)
    move = np.empty_like(option), pending, np.zeros(2, np.int64)
    return Timeline(option.copy(), start.copy(), end, slots, queues, queue, *move)


@inner_kernel
def shift(shop: Shop, line: Timeline, slot: int, option: int, time: int, direction: int) -> bool:
    """Let `slot` start at `time` or LATER, or end at `time` or EARLIER. It may not turn back."""
    row = line.slots[slot]
    if row.direction == -direction or line.counts[1] == len(line.pending):
        return False
    if row.direction == 0:
        row.direction = direction
        row.old_option, row.old_start = line.option[slot], line.start[slot]
        line.moved[line.counts[0]] = slot
        line.counts[0] += 1
    line.pending[line.counts[1]] = slot
    line.counts[1] += 1
    if direction == LATER:
        start = earliest_start(shop.openings, shop.options[option], time)
    else:
        start = latest_start(shop.openings, shop.options[option], time)
    _put(shop, line, slot, option, start)
    return bool(start >= shop.slots[slot].release)


@inner_kernel
def settle(shop: Shop, line: Timeline, latest: int, pushes: int) -> bool:
    """Push on until all is in order. False if that takes more `pushes`, or passes `latest`."""
    done, most = 0, line.counts[1] + pushes
    while done < line.counts[1]:
        slot = line.pending[done]
        done += 1
        row, direction = shop.slots[slot], line.slots[slot].direction
        if line.end[slot] > latest or line.counts[1] > most:
            return False
        while True:
            other = _rival(shop, line, slot)
            if other == NONE:
                break
            ahead = line.start[other] + line.end[other] - line.start[slot] - line.end[slot]
            gives_way = ahead * direction < 0 or line.slots[other].direction == -direction
            mover, fixed = (slot, other) if gives_way else (other, slot)
            edge = line.end[fixed] if direction == LATER else line.start[fixed]
            if not shift(shop, line, mover, line.option[mover], edge, direction):
                return False
        for link in range(row.before - row.before_end, row.after_end - row.after):
            if link < 0:
                other, edge, way = shop.before[row.before_end + link], line.start[slot], EARLIER
            else:
                other, edge, way = shop.after[row.after + link], line.end[slot], LATER
            in_the_way = line.end[other] > edge if link < 0 else line.start[other] < edge
            if in_the_way and not shift(shop, line, other, line.option[other], edge, way):
                return False
    return True


@inner_kernel
def end_move(shop: Shop, line: Timeline, keep: bool) -> None:
    for index in range(line.counts[0]):
        row = line.slots[line.moved[index]]
        row.direction = 0
        if not keep:
            _put(shop, line, line.moved[index], row.old_option, row.old_start)
    line.counts[0] = line.counts[1] = 0


@inner_kernel
def place_at(line: Timeline, resource: int, time: int) -> int:
    """The first place in the resource's queue whose slot starts at `time` or later."""
    low, high = line.queues[resource].first, line.queues[resource].end
    while low < high:
        middle = (low + high) // 2
        if line.start[line.queue[middle]] < time:
            low = middle + 1
        else:
            high = middle
    return int(low)


@inner_kernel
def _rival(shop: Shop, line: Timeline, slot: int) -> int:
    """A slot that overlaps `slot` and may not, or `NONE`."""
    row = line.slots[slot]
    if row.resource == shop.nobody:
        return NONE
    queue, place = line.queues[row.resource], row.place
    while (
        place > queue.first and line.start[line.queue[place - 1]] + queue.longest > line.start[slot]
    ):
        place -= 1
    while place < queue.end and line.start[line.queue[place]] < line.end[slot]:
        other = line.queue[place]
        place += 1
        if other != slot and line.end[other] > line.start[slot]:
            rival = line.slots[other]
            paid_for = (
                rival.given_resource == row.given_resource
                and rival.given_start < row.given_end
                and row.given_start < rival.given_end
            )
            if not paid_for and not exclusive(shop, slot, other):
                return int(other)
    return NONE


@inner_kernel
def _put(shop: Shop, line: Timeline, slot: int, option: int, start: int) -> None:
    row, resource = line.slots[slot], shop.options[option].resource
    line.option[slot], line.start[slot] = option, start
    line.end[slot] = start + shop.options[option].duration
    place, queue = row.place, line.queues[resource]
    if resource != row.resource:
        line.queues[row.resource].end -= 1
        for free in range(place, line.queues[row.resource].end):
            _seat(line, line.queue[free + 1], free)
        place, row.resource = queue.end, resource
        queue.end += 1
    while place > queue.first and line.start[line.queue[place - 1]] > start:
        _seat(line, line.queue[place - 1], place)
        place -= 1
    while place + 1 < queue.end and line.start[line.queue[place + 1]] < start:
        _seat(line, line.queue[place + 1], place)
        place += 1
    _seat(line, slot, place)


@inner_kernel
def _seat(line: Timeline, slot: int, place: int) -> None:
    line.queue[place], line.slots[slot].place = slot, place
