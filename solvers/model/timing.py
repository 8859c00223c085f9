"""When a slot can run, given precedence and unavailable windows but no other slots."""

import numpy as np

from scenarios.compiled import in_place_kernel
from solvers.model.arrays import NEVER, Ints, Table
from solvers.model.shop import Shop
from solvers.model.staffing import earliest_start, latest_start


@in_place_kernel
def _earliest_times(shop: Shop, ready: Ints, end: Ints) -> None:
    """Fill in when each slot is `ready` and can `end` if it never waits for a resource."""
    for number in range(len(shop.slots)):
        slot = shop.slots[number]
        ready[number], end[number] = slot.release, NEVER
        for link in range(slot.before, slot.before_end):
            ready[number] = max(ready[number], end[shop.before[link]])
        for choice in range(slot.options, slot.options_end):
            option = shop.options[choice]
            if ready[number] + option.duration >= end[number]:
                break
            start = earliest_start(shop.openings, option, ready[number])
            end[number] = min(end[number], start + option.duration)


@in_place_kernel
def _latest_times(shop: Shop, makespan: int, due: Ints, start: Ints) -> None:
    """Fill in when each slot is `due` and must `start` for `makespan` and the deadlines to hold."""
    for number in range(len(shop.slots) - 1, -1, -1):
        slot = shop.slots[number]
        due[number], start[number] = min(slot.deadline, makespan), -NEVER
        for link in range(slot.after, slot.after_end):
            due[number] = min(due[number], start[shop.after[link]])
        for choice in range(slot.options, slot.options_end):
            option = shop.options[choice]
            if due[number] - option.duration <= start[number]:
                break
            if option.opens < due[number]:
                start[number] = max(start[number], latest_start(shop.openings, option, due[number]))


@in_place_kernel
def delay_to_fit(openings: Ints, options: Table, starts: Ints) -> None:
    """Move each of `starts` to the earliest start of the option in its row."""
    for row in range(len(options)):
        starts[row] = earliest_start(openings, options[row], starts[row])


def heads(shop: Shop) -> tuple[Ints, Ints]:
    """When each slot is ready at the earliest, and its earliest end."""
    ready, end = np.empty((2, len(shop.slots)), np.int64)
    _earliest_times(shop, ready, end)
    return ready, end


def dues(shop: Shop, makespan: int) -> Ints:
    """Each slot's latest end in any schedule that is over by `makespan`."""
    due, start = np.empty((2, len(shop.slots)), np.int64)
    _latest_times(shop, makespan, due, start)
    return np.asarray(due)


def serial_makespan(shop: Shop) -> int:
    """If there is any schedule, one ends by then: all slots in a row after the last given time."""
    deadlines = shop.slots["deadline"]
    given = shop.slots["release"], deadlines[deadlines < NEVER], shop.openings[:, 0]
    slowest = shop.options["duration"][shop.slots["options_end"] - 1]
    return max(int(times.max(initial=0)) for times in given) + int(slowest.sum())
