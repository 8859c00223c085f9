"""When a slot can run, given precedence and unavailable windows but no other slots."""

from typing import Any

import numpy as np

from scenarios.compiled import inner_kernel, kernel
from solvers.scheduling.shop import NEVER, Integers, Shop, Table


@inner_kernel
def _first_ending_after(windows: Integers, option: Any, time: int) -> int:
    low, high = option.windows, option.windows_end
    while low < high:
        middle = (low + high) // 2
        if windows[middle, 1] <= time:
            low = middle + 1
        else:
            high = middle
    return int(low)


@inner_kernel
def earliest_start(windows: Integers, option: Any, ready: int) -> int:
    """The first start from `ready` on at which `option` overlaps no window."""
    if option.windows == option.windows_end:
        return ready
    start: int = max(ready, option.opens)
    window = _first_ending_after(windows, option, start)
    while window < option.windows_end and windows[window, 0] < start + option.duration:
        start = windows[window, 1]
        window += 1
    return start


@inner_kernel
def latest_start(windows: Integers, option: Any, due: int) -> int:
    """The last start at which `option` ends by `due` and overlaps no window. May be negative."""
    start: int = due - option.duration
    if option.windows == option.windows_end:
        return start
    window = min(_first_ending_after(windows, option, due), option.windows_end - 1)
    while window >= option.windows and windows[window, 1] > start:
        start = min(start, windows[window, 0] - option.duration)
        window -= 1
    return start


@kernel
def _earliest_times(shop: Shop, ready: Integers, end: Integers) -> None:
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
            start = earliest_start(shop.windows, option, ready[number])
            end[number] = min(end[number], start + option.duration)


@kernel
def _latest_times(shop: Shop, makespan: int, due: Integers, start: Integers) -> None:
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
                start[number] = max(start[number], latest_start(shop.windows, option, due[number]))


@kernel
def delay_to_fit(windows: Integers, options: Table, starts: Integers) -> None:
    """Move each of `starts` to the earliest start of the option in its row."""
    for row in range(len(options)):
        starts[row] = earliest_start(windows, options[row], starts[row])


def heads(shop: Shop) -> tuple[Integers, Integers]:
    """When each slot is ready at the earliest, and its earliest end."""
    ready, end = np.empty((2, len(shop.slots)), np.int64)
    _earliest_times(shop, ready, end)
    return ready, end


def dues(shop: Shop, makespan: int) -> Integers:
    """Each slot's latest end in any schedule that is over by `makespan`."""
    due, start = np.empty((2, len(shop.slots)), np.int64)
    _latest_times(shop, makespan, due, start)
    return np.asarray(due)
