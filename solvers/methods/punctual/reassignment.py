"""Moving slots to the resources on which they cost the fewest on-time cases.

Rare long durations decide that, and runs show too few of them. So each resource is modelled as a
queue whose backlog is a Markov chain over cells of time: a forward pass gives the backlog that a
slot would meet, and a backward pass the harm that any backlog does to the slots booked later.
"""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import inner_kernel, kernel
from solvers.methods.punctual.projection import find_limits
from solvers.methods.punctual.setting import Setting, Timetable
from solvers.model.arrays import NONE, Floats, Ints, Table
from solvers.model.staffing import earliest_start

STATES = 64  # of a backlog, in cells
_PERIOD = 16  # cells; slots that are two periods apart hardly meet
_UNPRICED = 0.05  # so much need may come near a slot before its resource is priced again
_INERTIA = 0.97  # the resource that a slot has counts as this part of its cost


class Queues(NamedTuple):
    """What the model knows, in cases lost a run."""

    cell: float
    cell_of: Ints  # by slot: when it starts, with long pauses cut short
    length: Floats  # by row of `Durations`: the chance of each length
    overrun: Floats  # by row: the chance of not fitting into each bin of room
    harm: Floats  # by slot: what each backlog costs its case; the last holds for all longer ones
    room: Floats  # by slot: how often its case is on time if the work fits into each bin
    price: Floats  # by slot: of a time unit of booked length


class _Offers(NamedTuple):
    """The slots that move, and by resource and moving slot, an option and what it costs."""

    moving: Ints
    option: Ints
    cost: Floats
    first: Ints  # by resource: the head of a list of its slots, linked by `following`
    following: Ints
    unpriced: Floats  # by resource and `_PERIOD`: the need that came since `cost` was worked out


def cells_of(start: Ints, cell: float) -> Ints:
    """No backlog outlasts a pause of `STATES` cells, so longer ones are cut to that."""
    used, position = np.unique((start / cell + 0.5).astype(np.int64), return_inverse=True)
    return np.append(0, np.diff(used).clip(max=STATES).cumsum())[position]


def reassign(
    setting: Setting, timetable: Timetable, queues: Queues, limits: Table, unit: Ints, moving: Ints
) -> None:
    """Take out the `moving` slots, and put them back one by one where they cost least.

    The slots of a `unit` stand together in `moving`, and are priced without each other.
    """
    resources = setting.shop.resources
    offers = _Offers(
        moving,
        np.full((resources, len(moving)), NONE),
        np.full((resources, len(moving)), np.inf),
        np.full(resources, NONE),
        np.full(len(unit), NONE),
        np.zeros((resources, int(queues.cell_of.max()) // _PERIOD + 2)),
    )
    staying = np.setdiff1d(np.arange(len(unit)), moving, assume_unique=True)
    edges = np.flatnonzero(np.diff(unit[moving], prepend=NONE, append=NONE))
    _reassign(setting, timetable, queues, limits, offers, staying, edges)


@kernel
def _reassign(
    setting: Setting,
    timetable: Timetable,
    queues: Queues,
    limits: Table,
    offers: _Offers,
    staying: Ints,
    edges: Ints,
) -> None:
    shop, moving = setting.shop, offers.moving
    for slot in staying:
        _enlist(setting, timetable, queues, offers, slot)
    for position in range(len(moving)):
        slot, start = shop.slots[moving[position]], timetable.start[moving[position]]
        for number in range(slot.options, slot.options_end):
            option = shop.options[number]
            is_open = earliest_start(shop.openings, option, start) <= start + queues.cell
            if is_open and setting.durations.row[setting.cases[slot.case].process, number] != NONE:
                offers.option[option.resource, position] = number
                offers.cost[option.resource, position] = -np.inf  # priced when first wanted
    for unit in range(len(edges) - 1):
        position, end = edges[unit], edges[unit + 1]
        together = 1 if setting.group[moving[position]] == NONE else end - position
        for first in range(position, end, together):
            best = _cheapest(setting, timetable, offers, first, first + together)
            while _is_outdated(queues, offers, best, first, first + together):
                _price(setting, timetable, queues, offers, best, first)
                best = _cheapest(setting, timetable, offers, first, first + together)
            _move(setting, timetable, limits, offers, best, first, first + together)
        for placed in range(position, end):
            _enlist(setting, timetable, queues, offers, moving[placed])


@inner_kernel
def _enlist(
    setting: Setting, timetable: Timetable, queues: Queues, offers: _Offers, slot: int
) -> None:
    resource = setting.shop.options[timetable.option[slot]].resource
    if resource != NONE:
        offers.first[resource], offers.following[slot] = slot, offers.first[resource]
        period = queues.cell_of[slot] // _PERIOD
        offers.unpriced[resource, period] += setting.need[slot]


@inner_kernel
def _is_outdated(queues: Queues, offers: _Offers, resource: int, first: int, end: int) -> bool:
    """More slots only make a resource dearer, so only the cheapest has to be priced again."""
    for position in range(first, end):
        period, unpriced = queues.cell_of[offers.moving[position]] // _PERIOD, offers.unpriced
        near = unpriced[resource, period - 1] + unpriced[resource, period]
        if near + unpriced[resource, period + 1] > _UNPRICED:
            return True
        if offers.cost[resource, position] == -np.inf:
            return True
    return False


@inner_kernel
def _cheapest(setting: Setting, timetable: Timetable, offers: _Offers, first: int, end: int) -> int:
    best = old = setting.shop.options[timetable.option[offers.moving[first]]].resource
    least = np.inf
    for resource in range(len(offers.cost)):
        total = 0.0
        for position in range(first, end):
            total += offers.cost[resource, position] * (_INERTIA if resource == old else 1.0)
        if total < least or (total == least and resource == old):
            best, least = resource, total
    return int(best)


@inner_kernel
def _move(
    setting: Setting,
    timetable: Timetable,
    limits: Table,
    offers: _Offers,
    best: int,
    first: int,
    end: int,
) -> None:
    """Give the moving slots from `first` to `end` to `best`, unless that breaks a rule."""
    slot = offers.moving[first]
    old = setting.shop.options[timetable.option[slot]].resource
    if best == old:
        return
    for resource in (best, old):
        for position in range(first, end):
            timetable.option[offers.moving[position]] = offers.option[resource, position]
        if find_limits(setting, timetable, limits, setting.shop.slots[slot].case):
            return


@kernel
def _solve_queue(
    setting: Setting, timetable: Timetable, queues: Queues, slot: int, following: Ints
) -> tuple[Floats, Floats]:
    """By cell, once its slots have arrived: the backlog's chances, and the harm of each backlog."""
    cells = queues.cell_of.max() + 1
    arrivals, work, harm = np.zeros(cells), np.zeros((cells, STATES)), np.zeros((cells, STATES))
    while slot != NONE:
        cell, need = queues.cell_of[slot], setting.need[slot]
        process = setting.cases[setting.shop.slots[slot].case].process
        length = queues.length[setting.durations.row[process, timetable.option[slot]]]
        arrivals[cell] += need
        for state in range(STATES):
            work[cell, state] += need * length[state]
            harm[cell, state] += queues.harm[slot, min(state, queues.harm.shape[1] - 1)]
        slot = following[slot]
    backlog, value = np.zeros((cells, STATES)), np.zeros((cells, STATES))
    now, wide = np.zeros(STATES), np.zeros(2 * STATES)
    now[0] = 1.0
    for cell in range(cells):
        # The cell's slots arrive as a few turns, each of which brings at most one.
        turns = int(np.ceil(arrivals[cell] - 1e-9))
        for _ in range(turns):
            wide[:] = 0.0
            for state in range(STATES):
                chance = now[state] / turns
                wide[state] += now[state] - chance * arrivals[cell]
                for more in range(STATES):
                    wide[state + more] += chance * work[cell, more]
            for state in range(STATES):
                now[state] = wide[state]
            now[-1] += wide[STATES:].sum()
        for state in range(STATES):
            backlog[cell, state] = now[state]
            now[state] = now[state + 1] if state + 1 < STATES else 0.0
        now[0] += backlog[cell, 0]
    now[:] = 0.0
    for cell in range(cells - 1, -1, -1):
        for state in range(STATES - 1, -1, -1):
            value[cell, state] = now[state] = now[max(0, state - 1)]
        turns = int(np.ceil(arrivals[cell] - 1e-9))
        for _ in range(turns):
            for state in range(2 * STATES):
                wide[state] = now[min(state, STATES - 1)]
            for state in range(STATES):
                now[state] += (harm[cell, state] - arrivals[cell] * wide[state]) / turns
            for more in range(STATES):
                chance = work[cell, more] / turns
                for state in range(STATES):
                    now[state] += chance * wide[state + more]
    return backlog, value


@kernel
def _price(
    setting: Setting,
    timetable: Timetable,
    queues: Queues,
    offers: _Offers,
    resource: int,
    first: int,
) -> None:
    """What the slots from `first` on would cost on a resource: waiting, overrunning, blocking."""
    head = offers.first[resource]
    backlog, value = _solve_queue(setting, timetable, queues, head, offers.following)
    blocking, is_known = np.zeros(backlog.shape), np.zeros(len(backlog), np.bool_)
    wide = np.zeros(2 * STATES)
    offers.unpriced[resource] = 0.0
    for position in range(first, len(offers.moving)):
        slot, option = offers.moving[position], offers.option[resource, position]
        if option == NONE:
            continue
        cell = queues.cell_of[slot]
        if not is_known[cell]:
            is_known[cell] = True
            for state in range(2 * STATES):
                wide[state] = value[cell, min(state, STATES - 1)]
            for state in range(STATES):
                chance, before = backlog[cell, state], wide[state]
                for more in range(STATES):
                    blocking[cell, more] += chance * (wide[state + more] - before)
        row = setting.durations.row[setting.cases[setting.shop.slots[slot].case].process, option]
        total = queues.price[slot] * setting.shop.options[option].duration
        for state in range(STATES):
            total += backlog[cell, state] * queues.harm[slot, min(state, queues.harm.shape[1] - 1)]
            total += setting.need[slot] * queues.length[row, state] * blocking[cell, state]
        for size in range(queues.room.shape[1]):
            total += queues.room[slot, size] * queues.overrun[row, size]
        offers.cost[resource, position] = total
