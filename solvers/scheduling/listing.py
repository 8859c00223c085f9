"""List scheduling: book the slots one by one, each in the best gap that is left."""

from typing import Any, NamedTuple

import numpy as np

from scenarios.compiled import inner_kernel, kernel
from solvers.scheduling.shop import NEVER, NONE, Integers, Reals, Shop, exclusive
from solvers.scheduling.timetable import Timetable
from solvers.scheduling.timing import earliest_start

# These two keep the work for one slot bounded, however many slots there are.
GAPS_KEPT = 256
PARTNER_REACH = 512


class Quotas(NamedTuple):
    """Slot s may take option o while `left[account[s] + o]` is positive. One always must be."""

    account: Integers
    left: Integers


class _Board(NamedTuple):
    """What is booked so far."""

    option: Integers
    start: Integers
    end: Integers
    gaps: Integers  # for each resource, sorted rows of start and end; the last never ends
    gap_count: Integers
    shortest: Integers  # each resource's least duration; a shorter gap is of no use


def list_schedule(
    shop: Shop, priority: Reals, cost: Reals, quotas: Quotas | None = None
) -> Timetable:
    """Book the slots by rising `priority`, which must not fall from a slot to its successors.

    Each takes the option with the least start + `cost`.
    """
    if quotas is None:
        quotas = Quotas(np.zeros(len(priority), np.int64), np.full(len(cost), len(priority)))
    option, start, end = np.full((3, len(shop.slots)), NONE)
    gaps = np.empty((shop.resources, GAPS_KEPT, 2), np.int64)
    gaps[:, 0] = 0, NEVER
    shortest = np.full(shop.resources, NEVER)
    np.minimum.at(shortest, shop.options["resource"], shop.options["duration"])
    board = _Board(option, start, end, gaps, np.ones(shop.resources, np.int64), shortest)
    order = np.argsort(priority, kind="stable")
    _book_all(shop, board, order, cost, Quotas(quotas.account, quotas.left.copy()))
    return Timetable.of(shop, option, start)


@kernel
def _book_all(shop: Shop, board: _Board, order: Integers, cost: Reals, quotas: Quotas) -> None:
    for number in order:
        slot = shop.slots[number]
        ready = slot.release
        for link in range(slot.before, slot.before_end):
            ready = max(ready, board.end[shop.before[link]])
        least = np.inf
        for choice in range(slot.options, slot.options_end):
            if quotas.left[quotas.account[number] + choice] <= 0:
                continue
            if slot.branch == NONE and ready + cost[choice] >= least:
                continue
            option = shop.options[choice]
            start = _first_gap(shop, board, option, ready)
            score = start + cost[choice]
            if slot.branch != NONE:
                shared, overhang = _first_share(shop, board, number, option, ready)
                # Time that is taken anyway costs nothing, and the choice lasts that long anyway.
                beside = shared + cost[choice] * overhang / option.duration
                if shared < NEVER and (overhang == 0 or beside < score):
                    start, score = shared, beside if overhang else ready
            if score < least:
                least = score
                board.option[number], board.start[number] = choice, start
        option = shop.options[board.option[number]]
        board.end[number] = board.start[number] + option.duration
        quotas.left[quotas.account[number] + board.option[number]] -= 1
        _occupy(board, option.resource, board.start[number], board.end[number])


@inner_kernel
def _gap_ending_after(board: _Board, resource: int, time: int) -> int:
    low, high = 0, board.gap_count[resource] - 1
    while low < high:
        middle = (low + high) // 2
        if board.gaps[resource, middle, 1] <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inner_kernel
def _first_gap(shop: Shop, board: _Board, option: Any, ready: int) -> int:
    """The earliest start at which the resource is free."""
    gap = _gap_ending_after(board, option.resource, ready)
    start = ready
    while True:
        start = max(start, board.gaps[option.resource, gap, 0])
        if start + option.duration <= board.gaps[option.resource, gap, 1]:
            start = earliest_start(shop.windows, option, start)
            if start + option.duration <= board.gaps[option.resource, gap, 1]:
                return start
        gap += 1


@inner_kernel
def _first_share(
    shop: Shop, board: _Board, number: int, option: Any, ready: int
) -> tuple[int, int]:
    """The earliest start beside an exclusive slot, or NEVER, and by how much it outlasts that."""
    outermost = shop.branches[shop.slots[number].branch]
    while outermost.parent != NONE:
        outermost = shop.branches[outermost.parent]
    first, last = outermost.choice, outermost.choice_end
    best, overhang = NEVER, 0
    for partner in range(max(first, number - PARTNER_REACH), min(last, number + PARTNER_REACH)):
        start = max(ready, board.start[partner])
        if (
            start < min(best, board.end[partner])
            and shop.options[board.option[partner]].resource == option.resource
            and earliest_start(shop.windows, option, start) == start
            and _can_share(shop, board, number, option, start, range(first, last))
        ):
            best, overhang = start, max(0, start + option.duration - board.end[partner])
    return best, overhang


@inner_kernel
def _can_share(
    shop: Shop, board: _Board, number: int, option: Any, start: int, choice: range
) -> bool:
    """Whether the slot meets only exclusive slots of `choice` from `start`, and then a gap."""
    end, covered = start + option.duration, start
    for other in choice:
        overlaps = board.start[other] < end and start < board.end[other]
        if overlaps and shop.options[board.option[other]].resource == option.resource:
            if not exclusive(shop, number, other):
                return False
            if board.start[other] <= covered:
                covered = max(covered, board.end[other])
    gap = _gap_ending_after(board, option.resource, covered)
    free_from, free_to = board.gaps[option.resource, gap, 0], board.gaps[option.resource, gap, 1]
    return bool(end <= covered or (free_from <= covered and end <= free_to))


@inner_kernel
def _occupy(board: _Board, resource: int, start: int, end: int) -> None:
    """Cut [start, end) out of the one gap that it reaches into, if any."""
    gap = _gap_ending_after(board, resource, start)
    free_from, free_to = board.gaps[resource, gap, 0], board.gaps[resource, gap, 1]
    if end <= free_from:
        return
    board.gaps[resource, gap, 0] = end
    if free_to - end < board.shortest[resource]:
        _drop_gap(board, resource, gap)
    if start - free_from >= board.shortest[resource]:
        for row in range(board.gap_count[resource], gap, -1):
            _copy_gap(board, resource, row - 1, row)
        board.gaps[resource, gap, 0], board.gaps[resource, gap, 1] = free_from, start
        board.gap_count[resource] += 1
        if board.gap_count[resource] == GAPS_KEPT:
            _drop_gap(board, resource, 0)


@inner_kernel
def _drop_gap(board: _Board, resource: int, gap: int) -> None:
    board.gap_count[resource] -= 1
    for row in range(gap, board.gap_count[resource]):
        _copy_gap(board, resource, row + 1, row)


@inner_kernel
def _copy_gap(board: _Board, resource: int, source: int, target: int) -> None:
    board.gaps[resource, target, 0] = board.gaps[resource, source, 0]
    board.gaps[resource, target, 1] = board.gaps[resource, source, 1]
