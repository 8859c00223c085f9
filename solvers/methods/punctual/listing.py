"""A first timetable: a list schedule that charges each resource the work it expects to do."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import in_place_kernel, inner_kernel
from solvers.methods.punctual.projection import LIMITS, find_limits
from solvers.methods.punctual.setting import Setting, Timetable
from solvers.model.arrays import NEVER, NONE, Floats, Ints, Table
from solvers.model.staffing import earliest_start

# A slot whose need times the stretch is less reserves no time, as it would split the free time
# into crumbs. Its work is added to the resource's next reservation.
_RARE = 0.2
_ARRIVAL_TRIES, _SQUEEZING_TRIES = 24, 100


class _Way(NamedTuple):
    """Work counts as `padding` times its mean for the case's next slot, and as `stretch` times for
    its resource's."""

    padding: float
    stretch: float
    reserves: bool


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


@in_place_kernel
def _book_all(
    setting: Setting, timetable: Timetable, load: _Load, limits: Table, order: Ints, stretch: float
) -> None:
    for case in order:
        arrival, padded = setting.cases[case].release, _Way(stretch, stretch, False)
        end, wait = _place(setting, timetable, load, case, arrival, padded)
        # A case that would only wait comes later, if it is then done hardly any later.
        for _ in range(_ARRIVAL_TRIES):
            if wait <= setting.scale / 2:
                break
            later_end, later_wait = _place(setting, timetable, load, case, arrival + wait, padded)
            if later_end - end <= wait // 4:
                arrival, end, wait = arrival + wait, later_end, later_wait
            else:
                wait //= 2
        _place(setting, timetable, load, case, arrival, padded)
        if find_limits(setting, timetable, limits, case):
            _place(setting, timetable, load, case, arrival, _Way(stretch, stretch, True))
            if not find_limits(setting, timetable, limits, case):
                _squeeze_in(setting, timetable, load, limits, case, arrival, 0.0)
            continue
        _squeeze_in(setting, timetable, load, limits, case, arrival, stretch)
        for slot in range(setting.cases[case].slots, setting.cases[case].slots_end):
            _charge(setting, timetable, load, slot, stretch)


@inner_kernel
def _squeeze_in(
    setting: Setting,
    timetable: Timetable,
    load: _Load,
    limits: Table,
    case: int,
    arrival: int,
    stretch: float,
) -> None:
    """Keep a case's limits with no padding between its slots and, if need be, with overlaps."""
    for attempt in range(3):
        way = _Way(0.0, stretch if attempt == 0 else 0.0, False)
        since = arrival if attempt < 2 else setting.cases[case].release
        for _ in range(_SQUEEZING_TRIES):
            end, wait = _place(setting, timetable, load, case, since, way)
            if find_limits(setting, timetable, limits, case):
                return
            if wait == 0 or end > setting.cases[case].deadline:
                break
            since += wait


@inner_kernel
def _place(
    setting: Setting, timetable: Timetable, load: _Load, number: int, arrival: int, way: _Way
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
            work = need * way.stretch * durations.mean[row]
            padding = need * (way.padding * durations.mean[row] - option.duration)
            span = option.duration + max(0.0, padding)
            if option.resource == NONE:
                span, work = float(option.duration), 0.0
            cost = span + work * (way.padding > 0)
            if ready + cost >= least:
                continue
            start = earliest_start(shop.openings, option, ready)
            while need * way.stretch >= _RARE and option.resource != NONE:
                free = _first_room(load, option.resource, start, int(work))
                if free == start:
                    break
                start = earliest_start(shop.openings, option, free)
            if start + cost < least:
                least, load.ends[slot] = start + cost, start + int(span + 0.5)
                timetable.option[slot], timetable.start[slot] = choice, start
        end = max(end, load.ends[slot])
        longest_wait = max(longest_wait, timetable.start[slot] - ready)
        if way.reserves:
            _charge(setting, timetable, load, slot, way.stretch)
    return end, longest_wait


@inner_kernel
def _charge(setting: Setting, timetable: Timetable, load: _Load, slot: int, stretch: float) -> None:
    option, case = timetable.option[slot], setting.cases[setting.shop.slots[slot].case]
    resource, share = setting.shop.options[option].resource, setting.need[slot] * stretch
    if resource != NONE:
        mean = setting.durations.mean[setting.durations.row[case.process, option]]
        load.owed[resource] += share * mean
        if share >= _RARE:
            _reserve(load, resource, timetable.start[slot])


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
