"""Turning wished-for starts into the nearest that keep every rule."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import in_place_kernel, inner_kernel, kernel
from solvers.methods.punctual.setting import Setting, Timetable
from solvers.model.arrays import NEVER, NONE, Floats, Ints, Table, columns
from solvers.model.staffing import next_opening

# `head` and `tail` are the longest chains of booked durations before a slot, and from its start on.
# Its opening lasts from `opens` to `closes`, which may also be its case's deadline.
LIMITS = columns("duration earliest latest head tail opens closes")


@inner_kernel
def find_limits(setting: Setting, timetable: Timetable, limits: Table, number: int) -> bool:
    """Fill in a case's `limits`, and say if it can keep them. Each slot stays in its opening."""
    shop, case = setting.shop, setting.cases[number]
    for slot in range(case.slots, case.slots_end):
        own, option = limits[slot], shop.options[timetable.option[slot]]
        opening = next_opening(shop.openings, option, timetable.start[slot])
        own.duration, own.head = option.duration, 0
        own.opens = shop.openings[opening, 0]
        own.earliest = max(case.release, own.opens)
        own.closes = min(case.deadline, shop.openings[opening, 1])
        own.latest = own.closes - own.duration
        for link in range(shop.slots[slot].before, shop.slots[slot].before_end):
            before = limits[shop.before[link]]
            own.earliest = max(own.earliest, before.earliest + before.duration)
            own.head = max(own.head, before.head + before.duration)
    for slot in range(case.slots_end - 1, case.slots - 1, -1):
        own = limits[slot]
        own.tail = own.duration
        for link in range(shop.slots[slot].after, shop.slots[slot].after_end):
            after = limits[shop.after[link]]
            own.latest = min(own.latest, after.latest - own.duration)
            own.tail = max(own.tail, after.tail + own.duration)
        if own.earliest > own.latest or own.head + own.tail > setting.max_stay:
            return False
    first, last = _arrivals(setting, limits, number)
    return first <= last


@inner_kernel
def _arrivals(setting: Setting, limits: Table, number: int) -> tuple[int, int]:
    """When the stretch of `max_stay` that holds all of a case's slots can begin."""
    first, last = -NEVER, NEVER
    for slot in range(setting.cases[number].slots, setting.cases[number].slots_end):
        first = max(first, limits[slot].earliest + limits[slot].tail - setting.max_stay)
        last = min(last, limits[slot].latest - limits[slot].head)
    return first, last


@kernel
def renew_limits(setting: Setting, timetable: Timetable, limits: Table) -> Ints:
    """Fill in all `limits`, and give the cases that cannot keep theirs."""
    broken = np.empty(len(setting.cases), np.int64)
    count = 0
    for case in range(len(setting.cases)):
        if not find_limits(setting, timetable, limits, case):
            broken[count], count = case, count + 1
    return broken[:count]


class Blocks(NamedTuple):
    """Slots that push each other, and so move as one: a union-find forest.

    A slot starts `offset` after its `parent`. A root has its block's `weight` and, as a list
    linked by `next_link`, the precedence links that enter the block.
    """

    parent: Ints
    offset: Floats
    weight: Floats
    first_link: Ints
    last_link: Ints
    next_link: Ints
    link_slot: Ints

    @classmethod
    def of(cls, setting: Setting) -> "Blocks":
        slots = setting.shop.slots
        owners = np.arange(len(slots)).repeat(slots["before_end"] - slots["before"])
        parent, first, last = (np.zeros(len(slots), np.int64) for _ in range(3))
        offset, weight = np.zeros(len(slots)), np.zeros(len(slots))
        return cls(parent, offset, weight, first, last, owners.copy(), owners)


@in_place_kernel
def project(
    setting: Setting,
    limits: Table,
    blocks: Blocks,
    weight: Floats,
    wish: Floats,
    refused: Floats,
    start: Ints,
) -> None:
    """Move `wish` to nearby starts that are legal, and round those into `start`.

    `refused` adds up, with a fading memory, how far wishes went beyond their limits.

    Slots that overlap their predecessors are pooled with them at their weighted mean, by the
    generalised pool-adjacent-violators algorithm of Burdakov, Grimvall and Sysoev.
    """
    shop = setting.shop
    for slot in range(len(wish)):
        blocks.parent[slot], blocks.offset[slot], blocks.weight[slot] = slot, 0.0, weight[slot]
        first, end = shop.slots[slot].before, shop.slots[slot].before_end
        blocks.first_link[slot], blocks.last_link[slot] = first if first < end else NONE, end - 1
        for link in range(first, end):
            blocks.next_link[link] = link + 1 if link + 1 < end else NONE
        root = slot
        while root != NONE:
            root = _pool_worst(setting, limits, blocks, wish, root)
    for slot in range(len(wish)):
        if blocks.parent[slot] != slot:
            root = _root(blocks, slot)
            wish[slot] = wish[root] + blocks.offset[slot]
    for number in range(len(setting.cases)):
        case, arrival = setting.cases[number], 0
        if setting.max_stay != NEVER:
            arrival = _best_arrival(setting, limits, wish, number)
        for slot in range(case.slots, case.slots_end):
            own = limits[slot]
            earliest = max(own.earliest, arrival + own.head)
            latest = min(own.latest, arrival + setting.max_stay - own.tail)
            for link in range(shop.slots[slot].before, shop.slots[slot].before_end):
                before = shop.before[link]
                earliest = max(earliest, start[before] + limits[before].duration)
            allowed = min(max(wish[slot], earliest - 0.49), latest + 0.49)
            refused[slot] = 0.99 * refused[slot] + wish[slot] - allowed
            wish[slot] = allowed
            start[slot] = min(max(int(wish[slot] + 0.5), earliest), latest)


@inner_kernel
def _pool_worst(setting: Setting, limits: Table, blocks: Blocks, wish: Floats, root: int) -> int:
    """Join a block to the one that overlaps it most, and give their root, or else `NONE`."""
    worst, other, kept, link = 1e-9, NONE, NONE, blocks.first_link[root]
    blocks.first_link[root] = NONE
    while link != NONE:
        before, slot = setting.shop.before[link], blocks.link_slot[link]
        theirs = _root(blocks, before)
        if theirs != _root(blocks, slot):
            if kept == NONE:
                blocks.first_link[root] = link
            else:
                blocks.next_link[kept] = link
            kept = link
            end = wish[theirs] + blocks.offset[before] + limits[before].duration
            if end - wish[root] - blocks.offset[slot] > worst:
                worst, other = end - wish[root] - blocks.offset[slot], theirs
        link = blocks.next_link[link]
    if kept != NONE:
        blocks.next_link[kept], blocks.last_link[root] = NONE, kept
    if other == NONE:
        return NONE
    blocks.parent[root], blocks.offset[root] = other, wish[root] + worst - wish[other]
    blocks.weight[other] += blocks.weight[root]
    wish[other] -= worst * blocks.weight[root] / blocks.weight[other]
    if blocks.first_link[other] == NONE:
        blocks.last_link[other] = kept
    blocks.next_link[kept], blocks.first_link[other] = (
        blocks.first_link[other],
        blocks.first_link[root],
    )
    return other


@inner_kernel
def _root(blocks: Blocks, slot: int) -> int:
    """Also hangs `slot` directly below its root."""
    parent = blocks.parent
    while parent[parent[slot]] != parent[slot]:
        blocks.offset[slot] += blocks.offset[parent[slot]]
        parent[slot] = parent[parent[slot]]
    return int(parent[slot])


@inner_kernel
def _best_arrival(setting: Setting, limits: Table, wish: Floats, number: int) -> int:
    """The stretch of `max_stay` that is centred on a case's wishes, as far as it can be."""
    start, end = float(NEVER), 0.0
    for slot in range(setting.cases[number].slots, setting.cases[number].slots_end):
        start, end = min(start, wish[slot]), max(end, wish[slot] + limits[slot].duration)
    first, last = _arrivals(setting, limits, number)
    return min(max(int((start + end - setting.max_stay) / 2 + 0.5), first), last)
