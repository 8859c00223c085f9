"""Which slots of higher priority overlap a case's slots."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import in_place_kernel, inner_kernel, kernel
from scenarios.schedule import Schedule
from solvers.model.arrays import Floats, Ints
from solvers.model.model import Model
from solvers.model.regions import Regions, both_visited, implies, side_by_side


class SlotTable(NamedTuple):
    """All slots of a schedule, numbered by priority, with an index by resource and start."""

    region: Ints
    resource: Ints
    start: Ints
    end: Ints
    first: Ints  # each case's first slot, and one past the last
    order: Ints  # the slots by resource, then start
    rank: Ints  # each slot's place in `order`
    latest_end: Floats  # along `order`: the latest end so far on the resource


def tabulate(schedule: Schedule) -> tuple[Regions, Ints, SlotTable]:
    """A schedule as arrays: all regions, each case's root among them, and the slots."""
    model = Model.of(schedule)
    trees = [plan.region_tree for plan in model.compile_unrolled(schedule.unrolled)]
    regions, roots = side_by_side([tree.regions for tree in trees])
    slots = [slot for case in schedule.cases for slot in case.slots]
    resource = np.array([model.resources[slot.resource] for slot in slots], dtype=np.int64)
    waits = resource == model.nobody
    resource[waits] += np.arange(waits.sum())  # a resource to each, so that it overlaps nothing
    table = slot_table(
        np.concatenate([t.slot_regions + root for t, root in zip(trees, roots, strict=False)]),
        resource,
        np.array([slot.start for slot in slots], dtype=np.int64),
        np.array([slot.end for slot in slots], dtype=np.int64),
        np.cumsum([0] + [len(case.slots) for case in schedule.cases]),
    )
    return regions, roots, table


def slot_table(region: Ints, resource: Ints, start: Ints, end: Ints, first: Ints) -> SlotTable:
    order = np.lexsort((start, resource))
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    by_resource = np.split(end[order], np.flatnonzero(np.diff(resource[order])) + 1)
    latest_end = np.concatenate([np.maximum.accumulate(ends) for ends in by_resource])
    return SlotTable(region, resource, start, end, first, order, rank, latest_end.astype(float))


@in_place_kernel
def find_threats(regions: Regions, slots: SlotTable, case: int, pairs: Ints, looks: int) -> int:
    """Fill `pairs` with rows (slot, threat) for one case, and return their number.

    Returns -1 if they do not fit, or if finding them takes more than `looks` comparisons.
    """
    count = 0
    for slot in range(slots.first[case], slots.first[case + 1]):
        for direction in (-1, 1):
            place = slots.rank[slot] + direction
            while 0 <= place < len(slots.order):
                other = slots.order[place]
                if (
                    slots.resource[other] != slots.resource[slot]
                    or slots.start[other] >= slots.end[slot]
                    or slots.latest_end[place] <= slots.start[slot]
                ):
                    break
                place += direction
                looks -= 1
                if looks < 0 or count == len(pairs):
                    return -1
                if other > slot or slots.end[other] <= slots.start[slot]:
                    continue
                own, rival = slots.region[slot], slots.region[other]
                if regions.reach[own] * regions.reach[rival] == 0:
                    continue
                if other < slots.first[case] or both_visited(regions, own, rival) > 0:
                    pairs[count, 0], pairs[count, 1] = slot, other
                    count += 1
    return count


@kernel
def threatened_regions(
    regions: Regions, slots: SlotTable, case: int, pairs: Ints, marks: Ints, looks: int
) -> int:
    """Like `find_threats`, but with rows (region, threat) in the order of the case's regions.

    A threat is left out if its two regions lie at or below those of another, as it adds nothing.
    `marks` is scratch by region, and is -1 before and after.
    """
    count = find_threats(regions, slots, case, pairs, looks)
    if count <= 0:
        return count
    size = len(regions.parent)
    keys = np.empty(count, dtype=np.int64)
    for row in range(count):
        keys[row] = slots.region[pairs[row, 0]] * size + slots.region[pairs[row, 1]]
    _sort(keys)
    kept = 0
    for key in keys:
        own, rival = int(key // size), int(key % size)
        above = rival  # marks[r] is the last region of the case that r was found to threaten
        while above >= 0 and not (marks[above] >= 0 and implies(regions, own, marks[above])):
            above = regions.parent[above]
        if above < 0:
            pairs[kept, 0], pairs[kept, 1], marks[rival] = own, rival, own
            kept += 1
    for row in range(kept):
        marks[pairs[row, 1]] = -1
    return kept


@inner_kernel
def _sort(keys: Ints) -> None:
    """Shell's, with Knuth's gaps. Numba's own takes two seconds to compile."""
    gap = 1
    while gap < len(keys) // 9:
        gap = 3 * gap + 1
    while gap:
        for last in range(gap, len(keys)):
            key, place = keys[last], last
            while place >= gap and keys[place - gap] > key:
                keys[place] = keys[place - gap]
                place -= gap
            keys[place] = key
        gap //= 3


@kernel
def contested_regions(slots: SlotTable, case: int) -> Ints:
    """A stand-in for too many threats to list: a region with any overlap threatens itself."""
    pairs = np.empty((slots.first[case + 1] - slots.first[case], 2), dtype=np.int64)
    count = 0
    for slot in range(slots.first[case], slots.first[case + 1]):
        place = slots.rank[slot]
        for near in (place - 1, place + 1):
            if (
                0 <= near < len(slots.order)
                and slots.resource[slots.order[near]] == slots.resource[slot]
                and slots.start[slots.order[near]] < slots.end[slot]
                and slots.latest_end[near] > slots.start[slot]
            ):
                pairs[count, 0] = pairs[count, 1] = slots.region[slot]
                count += 1
                break
    return pairs[:count]
