"""List scheduling: book the slots one by one, each in the best gap that is left."""

from typing import Any, NamedTuple

import numpy as np

from scenarios.compiled import in_place_kernel, inner_kernel
from solvers.model.arrays import NEVER, NONE, Flags, Floats, Ints
from solvers.model.shop import Shop, exclusive
from solvers.model.staffing import earliest_start
from solvers.scheduling.timetable import Timetable
from solvers.work import charge, meanwhile

# These two keep the work for one slot bounded, however many slots there are.
GAPS_KEPT = 256
PARTNER_REACH = 512


class _Partial(NamedTuple):
    """What is booked so far."""

    option: Ints
    start: Ints
    end: Ints
    gaps: Ints  # for each resource, sorted rows of start and end; the last never ends
    gap_count: Ints
    shortest: Ints  # each resource's least duration; a shorter gap is of no use
    able: Flags  # as the shop's, but the first of the slots settles their resource


def list_schedule(shop: Shop, priority: Floats, cost: Floats) -> Timetable:
    """Book the slots by rising `priority`, which must not fall from a slot to its successors.

    Each takes the option with the least start + `cost`.
    """
    listing = Listing(shop, cost)
    listing.book(np.argsort(priority, kind="stable"))
    return Timetable.of(shop, listing.partial.option, listing.partial.start)


class Listing:
    """A list schedule in the making."""

    def __init__(self, shop: Shop, cost: Floats) -> None:
        self._shop, self._cost = shop, cost
        option, start, end = np.full((3, len(shop.slots)), NONE)
        gaps = np.empty((shop.resources, GAPS_KEPT, 2), np.int64)
        gaps[:, 0] = 0, NEVER
        shortest = np.full(shop.resources, NEVER)
        np.minimum.at(shortest, shop.options["resource"], shop.options["duration"])
        gap_count = np.ones(shop.resources, np.int64)
        self.partial = _Partial(option, start, end, gaps, gap_count, shortest, shop.able.copy())

    def book(self, slots: Ints) -> None:
        table = self._shop.slots
        options = int((table["options_end"][slots] - table["options"][slots]).sum())
        work = 1e-4 + 3e-7 * len(slots) + 1.2e-8 * options
        with meanwhile(work):
            _book_all(self._shop, self.partial, slots, self._cost)
        charge(work)

    def book_within(self, slots: Ints, longest: int, due: int = NEVER) -> tuple[int, int]:
        """Book one case's slots unless they take too long. Gives their first start and last end."""
        partial = self.partial
        gaps, gap_count = partial.gaps.copy(), partial.gap_count.copy()
        self.book(slots)
        begins, ends = int(partial.start[slots].min()), int(partial.end[slots].max())
        if ends - begins > longest or ends > due:
            partial.gaps[:], partial.gap_count[:] = gaps, gap_count
            partial.option[slots] = partial.start[slots] = partial.end[slots] = NONE
            ruled = self._shop.slots["same_resource"][slots]
            partial.able[ruled[ruled != NONE]] = self._shop.able[ruled[ruled != NONE]]
        return begins, ends


@in_place_kernel
def _book_all(shop: Shop, partial: _Partial, order: Ints, cost: Floats) -> None:
    for number in order:
        slot = shop.slots[number]
        ready = slot.release
        for link in range(slot.before, slot.before_end):
            ready = max(ready, partial.end[shop.before[link]])
        least = np.inf
        for choice in range(slot.options, slot.options_end):
            option = shop.options[choice]
            if slot.same_resource != NONE and not partial.able[slot.same_resource, option.resource]:
                continue
            if slot.branch == NONE and ready + cost[choice] >= least:
                continue
            start = _first_gap(shop, partial, option, ready)
            score = start + cost[choice]
            if slot.branch != NONE:
                shared, overhang = _first_share(shop, partial, number, option, ready)
                # Time that is taken anyway costs nothing, and the choice lasts that long anyway.
                beside = shared + cost[choice] * overhang / option.duration
                if shared < NEVER and (overhang == 0 or beside < score):
                    start, score = shared, beside if overhang else ready
            if score < least:
                least = score
                partial.option[number], partial.start[number] = choice, start
        option = shop.options[partial.option[number]]
        partial.end[number] = partial.start[number] + option.duration
        if slot.same_resource != NONE:
            for resource in range(shop.resources):
                partial.able[slot.same_resource, resource] = resource == option.resource
        if option.resource != shop.nobody:
            _occupy(partial, option.resource, partial.start[number], partial.end[number])


@inner_kernel
def _gap_ending_after(partial: _Partial, resource: int, time: int) -> int:
    low, high = 0, partial.gap_count[resource] - 1
    while low < high:
        middle = (low + high) // 2
        if partial.gaps[resource, middle, 1] <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inner_kernel
def _first_gap(shop: Shop, partial: _Partial, option: Any, ready: int) -> int:
    """The earliest start at which the resource is free."""
    gap = _gap_ending_after(partial, option.resource, ready)
    start = ready
    while True:
        start = max(start, partial.gaps[option.resource, gap, 0])
        if start + option.duration <= partial.gaps[option.resource, gap, 1]:
            start = earliest_start(shop.openings, option, start)
            if start + option.duration <= partial.gaps[option.resource, gap, 1]:
                return start
        gap += 1


@inner_kernel
def _first_share(
    shop: Shop, partial: _Partial, number: int, option: Any, ready: int
) -> tuple[int, int]:
    """The earliest start beside an exclusive slot, or NEVER, and by how much it outlasts that."""
    outermost = shop.branches[shop.slots[number].branch]
    while outermost.parent != NONE:
        outermost = shop.branches[outermost.parent]
    first, last = outermost.choice, outermost.choice_end
    best, overhang = NEVER, 0
    for partner in range(max(first, number - PARTNER_REACH), min(last, number + PARTNER_REACH)):
        start = max(ready, partial.start[partner])
        if (
            start < min(best, partial.end[partner])
            and shop.options[partial.option[partner]].resource == option.resource
            and earliest_start(shop.openings, option, start) == start
            and _can_share(shop, partial, number, option, start, range(first, last))
        ):
            best, overhang = start, max(0, start + option.duration - partial.end[partner])
    return best, overhang


@inner_kernel
def _can_share(
    shop: Shop, partial: _Partial, number: int, option: Any, start: int, choice: range
) -> bool:
    """Whether the slot meets only exclusive slots of `choice` from `start`, and then a gap."""
    end, covered = start + option.duration, start
    for other in choice:
        overlaps = partial.start[other] < end and start < partial.end[other]
        if overlaps and shop.options[partial.option[other]].resource == option.resource:
            if not exclusive(shop, number, other):
                return False
            if partial.start[other] <= covered:
                covered = max(covered, partial.end[other])
    gap = _gap_ending_after(partial, option.resource, covered)
    free_from, free_to = (
        partial.gaps[option.resource, gap, 0],
        partial.gaps[option.resource, gap, 1],
    )
    return bool(end <= covered or (free_from <= covered and end <= free_to))


@inner_kernel
def _occupy(partial: _Partial, resource: int, start: int, end: int) -> None:
    """Cut [start, end) out of the one gap that it reaches into, if any."""
    gap = _gap_ending_after(partial, resource, start)
    free_from, free_to = partial.gaps[resource, gap, 0], partial.gaps[resource, gap, 1]
    if end <= free_from:
        return
    partial.gaps[resource, gap, 0] = end
    if free_to - end < partial.shortest[resource]:
        _drop_gap(partial, resource, gap)
    if start - free_from >= partial.shortest[resource]:
        for row in range(partial.gap_count[resource], gap, -1):
            _copy_gap(partial, resource, row - 1, row)
        partial.gaps[resource, gap, 0], partial.gaps[resource, gap, 1] = free_from, start
        partial.gap_count[resource] += 1
        if partial.gap_count[resource] == GAPS_KEPT:
            _drop_gap(partial, resource, 0)


@inner_kernel
def _drop_gap(partial: _Partial, resource: int, gap: int) -> None:
    partial.gap_count[resource] -= 1
    for row in range(gap, partial.gap_count[resource]):
        _copy_gap(partial, resource, row + 1, row)


@inner_kernel
def _copy_gap(partial: _Partial, resource: int, source: int, target: int) -> None:
    partial.gaps[resource, target, 0] = partial.gaps[resource, source, 0]
    partial.gaps[resource, target, 1] = partial.gaps[resource, source, 1]
