"""A first timetable: a list schedule that charges each resource the work it expects to do."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import inner_kernel, kernel
from solvers.methods.punctual.projection import LIMITS, find_limits
from solvers.methods.punctual.setting import Setting, Timetable
from solvers.model.arrays import NEVER, NONE, Floats, Ints, Table
from solvers.model.staffing import earliest_start

# A slot whose need times the stretch is less reserves no time, as it would split the free time
# into crumbs. Its work is added to the resource's next reservation.
_RARE = 0.2
_ARRIVAL_TRIES = 8


class _Load(NamedTuple):
    """Each resource's reservations, as sorted rows of start and end."""

    busy: Ints
    rows: Ints
    owed: Floats  # for rare slots
    ends: Ints  # by slot: when its successors may start


def list_schedule(setting: Setting, stretch: float) -> Timetable:
    """Book as if work took `stretch` times its mean. Urgent cases come first."""
    cases, resources = setting.cases, setting.shop.resources
    slots = len(setting.need)
    rows = int((setting.need * stretch >= _RARE).sum()) + 1
    busy = np.empty((resources, rows, 2), np.int64)  # only the part that is used takes memory
    load = _Load(
        busy, np.zeros(resources, np.int64), np.zeros(resources), np.zeros(slots, np.int64)
    )
    timetable = Timetable(np.zeros(slots, np.int64), np.zeros(slots, np.int64))
    order = np.lexsort((cases["release"], cases["deadline"]))
    _book_all(setting, timetable, load, np.zeros(slots, LIMITS), order, stretch)
    return timetable


@kernel
def _book_all(
    setting: Setting, timetable: Timetable, load: _Load, limits: Table, order: Ints, stretch: float
) -> None:
    for case in order:
        arrival = setting.cases[case].release
        end, wait = _place(setting, timetable, load, case, arrival, stretch, True, False)
        # A case that would only wait comes later, if it is then done hardly any later.
        for _ in range(_ARRIVAL_TRIES):
            if wait == 0:
                break
            later_end, later_wait = _place(
                setting, timetable, load, case, arrival + wait, stretch, True, False
            )
            if later_end - end <= wait // 4:
                arrival, end, wait = arrival + wait, later_end, later_wait
            else:
                wait //= 2
        _place(setting, timetable, load, case, arrival, stretch, True, False)
        if find_limits(setting, timetable, limits, case):
            _place(setting, timetable, load, case, arrival, stretch, True, True)
        if not find_limits(setting, timetable, limits, case):
            _squeeze_in(setting, timetable, load, limits, case, arrival)


@inner_kernel
def _squeeze_in(
    setting: Setting, timetable: Timetable, load: _Load, limits: Table, number: int, arrival: int
) -> None:
    """Overlaps are legal, so the rules are easiest to keep on the fastest options, unpadded."""
    case = setting.cases[number]
    for since in (arrival, case.release):
        for _ in range(_ARRIVAL_TRIES):
            _, wait = _place(setting, timetable, load, number, since, 0.0, False, False)
            if find_limits(setting, timetable, limits, number):
                return
            since += wait


@inner_kernel
def _place(
    setting: Setting,
    timetable: Timetable,
    load: _Load,
    number: int,
    arrival: int,
    stretch: float,
    minds_load: bool,
    reserves: bool,
) -> tuple[int, int]:
    """Give each slot of a case its best option. Gives the case's end and its longest wait."""
    shop, case, durations = setting.shop, setting.cases[number], setting.durations
    end = longest_wait = 0
    for slot in range(case.slots, case.slots_end):
        ready, need, least = arrival, setting.need[slot], float(NEVER)
        for link in range(shop.slots[slot].before, shop.slots[slot].before_end):
            ready = max(ready, load.ends[shop.before[link]])
        leader = setting.group[slot]
        for choice in range(shop.slots[slot].options, shop.slots[slot].options_end):
            option, row = shop.options[choice], durations.row[case.process, choice]
            is_bound = leader != NONE and leader != slot
            if row == NONE or (
                is_bound and shop.options[timetable.option[leader]].resource != option.resource
            ):
                continue
            work = need * stretch * durations.mean[row]
            span = option.duration + max(0.0, work - need * option.duration)
            if option.resource == NONE:
                span, work = float(option.duration), 0.0
            if ready + span + work >= least:
                continue
            start = earliest_start(shop.openings, option, ready)
            while minds_load and need * stretch >= _RARE and option.resource != NONE:
                free = _first_room(load, option.resource, start, int(work))
                if free == start:
                    break
                start = earliest_start(shop.openings, option, free)
            if start + span + work < least:
                least, load.ends[slot] = start + span + work, start + int(span + 0.5)
                timetable.option[slot], timetable.start[slot] = choice, start
        end = max(end, load.ends[slot])
        longest_wait = max(longest_wait, timetable.start[slot] - ready)
        resource = shop.options[timetable.option[slot]].resource
        if reserves and resource != NONE:
            row = durations.row[case.process, timetable.option[slot]]
            load.owed[resource] += need * stretch * durations.mean[row]
            if need * stretch >= _RARE:
                _reserve(load, resource, timetable.start[slot])
    return end, longest_wait


@inner_kernel
def _first_ending_after(load: _Load, resource: int, time: int) -> int:
    low, high = 0, load.rows[resource]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if load.busy[resource, middle, 1] <= time else (low, middle)
    return low


@inner_kernel
def _first_room(load: _Load, resource: int, start: int, length: int) -> int:
    for row in range(_first_ending_after(load, resource, start), load.rows[resource]):
        if load.busy[resource, row, 0] >= start + max(1, length):
            break
        start = load.busy[resource, row, 1]
    return start


@inner_kernel
def _reserve(load: _Load, resource: int, start: int) -> None:
    """Reserve what the resource is owed. Reservations that it runs into are pushed along."""
    busy, count = load.busy[resource], load.rows[resource]
    length = int(load.owed[resource])
    load.owed[resource] -= length
    end = start + length
    first = last = _first_ending_after(load, resource, start - 1)
    while last < count and busy[last, 0] <= end:
        start = min(start, busy[last, 0])
        end = max(end, busy[last, 1]) + min(end, busy[last, 1]) - max(end - length, busy[last, 0])
        last += 1
    shift = first + 1 - last
    for step in range(count - last):
        row = count - 1 - step if shift > 0 else last + step
        busy[row + shift, 0], busy[row + shift, 1] = busy[row, 0], busy[row, 1]
    busy[first, 0], busy[first, 1], load.rows[resource] = start, end, count + shift
