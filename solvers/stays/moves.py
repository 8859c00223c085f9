"""The neighbourhood: one slot or its whole case goes elsewhere, or trades places with another."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import inner_kernel
from solvers.model.arrays import NEVER, NONE, Ints
from solvers.model.shop import Shop
from solvers.stays.shifting import EARLIER, LATER, Timeline, place_at, shift

# Set by hand, and not tuned.
_OTHER_RESOURCE_CHANCE = 0.35
_CLOSE_UP_CHANCE = 0.4
_SWAP_CHANCE = 0.25
_WHOLE_CASE_CHANCE = 0.3
_SWAP_REACH = 4  # places in a queue, either way


class Neighbourhood(NamedTuple):
    option_of: Ints  # the model's
    first_slot: Ints  # by case, and one past the last
    grain: int
    farthest: int  # in grains


@inner_kernel
def propose(shop: Shop, line: Timeline, near: Neighbourhood) -> bool:
    """Begin a random move. False if it cannot be made."""
    slot = int(np.random.random() * len(line.option))
    row, option = shop.slots[slot], line.option[slot]
    if np.random.random() < _OTHER_RESOURCE_CHANCE:  # the faster ones come first, and more often
        option = row.options + int(np.random.random() ** 1.5 * (row.options_end - row.options))
    resource, duration = shop.options[option].resource, shop.options[option].duration
    direction = LATER if np.random.random() < 0.5 else EARLIER
    whole, kind = np.random.random() < _WHOLE_CASE_CHANCE, np.random.random()
    time = line.start[slot] if direction == LATER else line.end[slot]
    if kind < _CLOSE_UP_CHANCE:
        if whole:
            return _gather(shop, line, near, slot)
        time = _next_to_own_case(shop, line, slot, direction)
        if time == NEVER:
            return False
    elif kind < _CLOSE_UP_CHANCE + _SWAP_CHANCE:
        place = place_at(line, resource, line.start[slot])
        place += int(np.random.random() * (2 * _SWAP_REACH + 1)) - _SWAP_REACH
        if not line.queues[resource].first <= place < line.queues[resource].end:
            return False
        other, own_time, own_resource = line.queue[place], time, line.slots[slot].resource
        time = line.start[other] if direction == LATER else line.end[other]
        if shop.slots[other].case == row.case or not _relocate(
            shop, line, near, other, own_resource, own_time, direction, whole
        ):
            return False
    else:
        reach = near.farthest if np.random.random() < 0.3 else 2 * duration // near.grain
        distance = near.grain * int((reach + 1.0) ** np.random.random())
        time += distance if np.random.random() < 0.5 else -distance
    return _relocate(shop, line, near, slot, resource, time, direction, whole)


@inner_kernel
def _gather(shop: Shop, line: Timeline, near: Neighbourhood, slot: int) -> bool:
    """Close the case's earlier slots up on `slot`, or its later ones, however far off they are."""
    case, side = shop.slots[slot].case, LATER if np.random.random() < 0.4 else EARLIER
    stop = near.first_slot[case + 1] if side == LATER else near.first_slot[case] - 1
    for each in range(slot + side, stop, side):
        time = _next_to_own_case(shop, line, each, side)
        if time != NEVER and not shift(shop, line, each, line.option[each], time, side):
            return False
    return True


@inner_kernel
def _next_to_own_case(shop: Shop, line: Timeline, slot: int, direction: int) -> int:
    """When its predecessors have ended or, for EARLIER, its successors begin. Else `NEVER`."""
    row, time = shop.slots[slot], NEVER
    if direction == LATER:
        for link in range(row.before, row.before_end):
            end = line.end[shop.before[link]]
            time = end if time == NEVER else max(time, end)
    else:
        for link in range(row.after, row.after_end):
            time = min(time, line.start[shop.after[link]])
    return time


@inner_kernel
def _relocate(
    shop: Shop,
    line: Timeline,
    near: Neighbourhood,
    slot: int,
    resource: int,
    time: int,
    direction: int,
    whole: bool,
) -> bool:
    """Its same-resource group follows it to `resource`, and the `whole` case in time."""
    row, start = shop.slots[slot], line.start[slot]
    option = near.option_of[row.activity, resource]
    if option == NONE:
        return False
    new_start = time if direction == LATER else time - shop.options[option].duration
    longer = shop.options[option].duration - (line.end[slot] - start)
    regroups = row.same_resource != NONE and resource != line.slots[slot].resource
    first, last = near.first_slot[row.case], near.first_slot[row.case + 1]
    for each in range(first, last) if whole or regroups else range(slot, slot + 1):
        own, way, edge = option, direction, time
        if each != slot:
            follows = regroups and shop.slots[each].same_resource == row.same_resource
            if not (whole or follows):
                continue
            activity = shop.slots[each].activity
            own = near.option_of[activity, resource] if follows else line.option[each]
            way = EARLIER if line.start[each] < start else LATER
            edge = line.end[each] if way == EARLIER else line.start[each] + whole * longer
            edge += whole * (new_start - start)
        if own == NONE or not shift(shop, line, each, own, edge, way):
            return False
    return True
