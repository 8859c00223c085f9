"""Booking one case among all others. A slot that can stay, stays; any other takes the next room."""

from typing import Any, NamedTuple

import numpy as np

from scenarios.compiled import inner_kernel, kernel
from solvers.methods.punctual.setting import Setting, Timetable
from solvers.model.arrays import NEVER, NONE, Ints, Table, columns
from solvers.model.shop import exclusive
from solvers.model.staffing import earliest_start

# By slot: its `option` and `start` before, or `NONE`; when it is `ready`; the resource that it is
# `bound` to by work that is done, or `NONE`.
WISH = columns("option start ready bound")


class Room(NamedTuple):
    """How much a slot that moves may crowd others, and is kept from them.

    Crowding is the chance that two overlapping slots are both needed, summed over the others.
    Where cases wait, an overlap counts by its length in units of the setting's `scale`, and work
    is taken to last `stretch` times its mean.
    """

    crowding: float
    stretch: float = 0.0  # 0 for fixed durations


class Order(NamedTuple):
    """How one case is to be booked."""

    case: int
    room: Room
    arrival: int  # nothing starts earlier
    yields: bool  # slots that could stay also move, if they are crowded
    is_anew: bool  # no slot stays, and any may come earlier than it was booked


class Agendas(NamedTuple):
    """The other cases' slots by resource and start. Resource r's begin at `first[r]`."""

    slots: Ints
    first: Ints
    starts: Ints
    lengths: Ints  # by slot
    longest: int


@kernel
def place(
    setting: Setting, timetable: Timetable, wishes: Table, others: Agendas, order: Order
) -> None:
    shop, case = setting.shop, setting.cases[order.case]
    for slot in range(case.slots, case.slots_end):
        own, wish = shop.slots[slot], wishes[slot]
        ready = roomy = max(case.release, wish.ready, order.arrival)
        for link in range(own.before, own.before_end):
            before = shop.before[link]
            start, choice = timetable.start[before], timetable.option[before]
            ready = max(ready, start + shop.options[choice].duration)
            roomy = max(roomy, start + _length(setting, case.process, choice, order.room))
        bound, leader = wish.bound, setting.group[slot]
        if leader != NONE and leader != slot:
            bound = shop.options[timetable.option[leader]].resource
        if _can_stay(setting, timetable, wishes, others, order, slot, ready, bound):
            timetable.option[slot], timetable.start[slot] = wish.option, wish.start
            continue
        least = np.inf
        for choice in range(own.options, own.options_end):
            option = shop.options[choice]
            if not _is_allowed(setting, case.process, choice, bound):
                continue
            # A wait begins as soon as it can, whatever is booked.
            start = ready if option.resource == NONE else max(ready, roomy)
            start = start if order.is_anew else max(start, wish.start)
            length = _length(setting, case.process, choice, order.room)
            cost = length + (0.0 if choice == wish.option else setting.scale / 2)
            while start + cost < least:
                start = earliest_start(shop.openings, option, start)
                free = max(
                    _after_crowd(setting, others, order, slot, option, start, length, NEVER),
                    _after_own(setting, timetable, wishes, order.case, slot, option, start, True),
                )
                if free == start:
                    break
                start = free
            if start + cost < least:
                least, timetable.option[slot], timetable.start[slot] = start + cost, choice, start


@inner_kernel
def _length(setting: Setting, process: int, choice: int, room: Room) -> int:
    option, durations = setting.shop.options[choice], setting.durations
    if option.resource == NONE:
        return int(option.duration)
    mean = durations.mean[durations.row[process, choice]]
    return max(int(option.duration), int(room.stretch * mean + 0.5))


@inner_kernel
def _is_allowed(setting: Setting, process: int, choice: int, bound: int) -> bool:
    is_able = setting.durations.row[process, choice] != NONE
    return bool(is_able and (bound == NONE or setting.shop.options[choice].resource == bound))


@inner_kernel
def _can_stay(
    setting: Setting,
    timetable: Timetable,
    wishes: Table,
    others: Agendas,
    order: Order,
    slot: int,
    ready: int,
    bound: int,
) -> bool:
    choice, start, process = (
        wishes[slot].option,
        wishes[slot].start,
        setting.cases[order.case].process,
    )
    if (
        order.is_anew
        or choice == NONE
        or start < ready
        or not _is_allowed(setting, process, choice, bound)
    ):
        return False
    option = setting.shop.options[choice]
    if earliest_start(setting.shop.openings, option, start) > start:
        return False
    if _after_own(setting, timetable, wishes, order.case, slot, option, start, False) > start:
        return False
    if not order.yields:
        return True
    # With fixed durations, only slots of higher priority do a case any harm.
    length, rivals = (
        _length(setting, process, choice, order.room),
        NEVER if order.room.stretch else slot,
    )
    return _after_crowd(setting, others, order, slot, option, start, length, rivals) <= int(start)


@inner_kernel
def _after_crowd(
    setting: Setting,
    others: Agendas,
    order: Order,
    slot: int,
    option: Any,
    start: int,
    length: int,
    rivals: int,
) -> int:
    """`start` if there is room among the first `rivals` slots, and else the next start to try."""
    if option.resource == NONE:
        return start
    low, high = others.first[option.resource], others.first[option.resource + 1]
    last = high
    while low < high:
        middle = (low + high) // 2
        low, high = (
            (middle + 1, high) if others.starts[middle] + others.longest <= start else (low, middle)
        )
    crowd, later = 0.0, NEVER
    for row in range(low, last):
        if others.starts[row] >= start + length:
            break
        other = others.slots[row]
        end = others.starts[row] + others.lengths[other]
        if end > start and other < rivals:
            overlap = min(end, start + length) - max(start, others.starts[row])
            part = overlap / setting.scale if order.room.stretch else 1.0
            crowd += part * max(setting.need[other], 1e-9)
            later = min(later, end)
    if crowd * max(setting.need[slot], 1e-9) <= order.room.crowding:
        return start
    return min(later, start + 1 + int(setting.scale / 4)) if order.room.stretch else later


@inner_kernel
def _after_own(
    setting: Setting,
    timetable: Timetable,
    wishes: Table,
    case: int,
    slot: int,
    option: Any,
    start: int,
    has_moved: bool,
) -> int:
    """The same for the case's own slots, of which no two that are needed together newly overlap."""
    free = start
    for other in range(setting.cases[case].slots, slot if option.resource != NONE else 0):
        theirs, begins = setting.shop.options[timetable.option[other]], timetable.start[other]
        if (
            theirs.resource == option.resource
            and start - theirs.duration < begins < start + option.duration
            and (
                has_moved
                or begins != wishes[other].start
                or timetable.option[other] != wishes[other].option
            )
            and not exclusive(setting.shop, slot, other)
        ):
            free = max(free, begins + theirs.duration)
    return free
