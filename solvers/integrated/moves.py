"""Simulated annealing at a fixed horizon. A move takes a few cases out and places them again."""

from math import exp, log
from typing import NamedTuple

import numpy as np

from scenarios.compiled import inner_kernel, kernel
from solvers.integrated.costs import FREE, OFF, ON, Costs
from solvers.integrated.estimate import enter, refresh, withdraw
from solvers.integrated.grid import Grid
from solvers.integrated.placement import place
from solvers.integrated.prices import Prices, Window, set_prices
from solvers.integrated.program import Program
from solvers.integrated.state import UNBOOKED, Layout, Ledger
from solvers.integrated.template import Knobs
from solvers.regions import Floats, Ints

_SHORTFALL_PENALTY = 2.0


class Bench(NamedTuple):
    """All that one thread works on."""

    program: Program
    grid: Grid
    knobs: Knobs
    layout: Layout
    before: Layout  # the moved cases as they were
    ledger: Ledger
    prices: Prices
    costs: Costs
    moved: Ints
    worth: Floats  # by case: its feasibility before the move
    tune: Floats
    stats: Floats


@kernel
def anneal(bench: Bench, horizon: int, temperature: float, moves: int, goal: float, seed: int) -> int:
    """Make `moves` moves, or fewer if the estimate reaches `goal` and all floors. Gives their number.

    Cases that are not in the ledger or end after `horizon` are placed first, each counting as a
    move. If one cannot be with its knobs as they are, the result is −1 − that case.
    """
    np.random.seed(seed)
    program, layout, ledger = bench.program, bench.layout, bench.ledger
    made = 0
    for case in range(len(bench.moved)):
        if layout.planned[case, 0] and not ledger.entered[case]:
            enter(program, layout, ledger, case)
        if ledger.entered[case] and ledger.ends[case] > horizon:
            withdraw(program, layout, ledger, case)
            layout.planned[case, 0] = False
    for case in range(len(bench.moved)):
        if made < moves and not ledger.entered[case]:
            made += 1
            if not _place_case(bench, case, horizon, made > 0):
                return -1 - case
    refresh(program, layout, ledger)
    current = _objective(ledger)
    while made < moves and not _meets(ledger, goal):
        cases = bench.moved[: _pick_cases(bench)]
        made += len(cases)
        for case in cases:
            _copy_case(layout, bench.before, case)
            bench.worth[case] = ledger.stake[case, 0]
        for case in cases:
            withdraw(program, layout, ledger, case)
        _turn_knobs(bench, cases)
        fits = True
        for case in cases:
            fits = fits and _place_case(bench, case, horizon, made < 0)
        refresh(program, layout, ledger)
        changed = _objective(ledger)
        count = len(cases)
        bench.stats[min(count,7),0] += 1
        if fits and changed >= current + temperature * log(1 - np.random.random()):
            bench.stats[min(count,7),1] += abs(changed-current)>1e-9
            bench.stats[min(count,7),2] += max(0,changed-current)
            current = changed
            continue
        for case in cases:
            withdraw(program, layout, ledger, case)
        for case in cases:
            _copy_case(bench.before, layout, case)
            enter(program, layout, ledger, case)
        refresh(program, layout, ledger)
    return made


@inner_kernel
def _objective(ledger: Ledger) -> float:
    total = 0.0
    for case in range(len(ledger.floor)):
        shortfall = max(0.0, ledger.floor[case] - ledger.stake[case, 0])
        total += ledger.stake[case, 0] - _SHORTFALL_PENALTY * ledger.weight[case] * shortfall
    return total


@inner_kernel
def _meets(ledger: Ledger, goal: float) -> bool:
    total = 0.0
    for case in range(len(ledger.floor)):
        if ledger.stake[case, 0] < ledger.floor[case]:
            return False
        total += ledger.stake[case, 0]
    return total >= goal


@inner_kernel
def _pick_cases(bench: Bench) -> int:
    """A random case, and often some that are booked near one of its slots on the same resource."""
    layout, ledger, moved = bench.layout, bench.ledger, bench.moved
    cases, slots = layout.resource.shape
    if bench.knobs.shared and np.random.random() * cases < 0.5:
        for case in range(cases):
            moved[case] = case
        return int(cases)
    moved[0] = np.random.randint(cases)
    slot, total = -1, 0.0
    for other in range(slots):
        if layout.resource[moved[0], other] != UNBOOKED:
            need = bench.program.regions.reach[bench.program.slot_region[other]]
            total += need
            slot = other if np.random.random() * total <= need else slot
    count = 1
    while count < cases and np.random.random() < bench.tune[0]:
        nearest, least = -1, np.inf
        for case in range(cases):
            distance = 1e12 * np.random.random()
            if slot >= 0 and np.random.random() < bench.tune[1]:
                resource, time = layout.resource[moved[0], slot], layout.start[moved[0], slot]
                other = ledger.first_on[case, resource]
                while other >= 0:
                    apart = (abs(layout.start[case, other] - time) + 1) / bench.program.regions.reach[bench.program.slot_region[other]]
                    distance = min(distance, apart * np.random.random())
                    other = ledger.next_on[case, other]
            for taken in range(count):
                distance = np.inf if moved[taken] == case else distance
            if distance < least:
                nearest, least = case, distance
        moved[count] = nearest
        count += 1
    _shuffle(moved, count)
    return count


@inner_kernel
def _shuffle(values: Ints, count: int) -> None:
    for place in range(1, count):
        other = np.random.randint(place + 1)
        values[place], values[other] = values[other], values[place]


@inner_kernel
def _turn_knobs(bench: Bench, cases: Ints) -> None:
    knobs, setting = bench.knobs, bench.layout.setting
    if len(knobs.highest) == 0 or (knobs.shared and len(cases) < len(setting)):
        return
    while np.random.random() < 0.5:
        knob, turn = np.random.randint(len(knobs.highest)), 2 * np.random.randint(2) - 1
        for case in cases if knobs.shared else cases[:1]:
            setting[case, knob] = min(max(setting[case, knob] + turn, 0), knobs.highest[knob])


@inner_kernel
def _place_case(bench: Bench, case: int, horizon: int, insist: bool) -> bool:
    """Place a case near where it was or somewhere else; if `insist`, failing that, anywhere."""
    program, grid, layout, ledger = bench.program, bench.grid, bench.layout, bench.ledger
    earliest = min(grid.release[case], horizon)
    room = max(0, min(grid.deadline[case], horizon) - earliest)
    had = ledger.ends[case] - ledger.begins[case]
    width = min(room, max(int(grid.span * (0.75 + 0.5*np.random.random())), min(had, 2 * grid.span)))
    start = ledger.begins[case] - int(np.random.random() * (width - had))
    if insist or np.random.random() < bench.tune[2]:
        start = earliest - width // 2 + np.random.randint(room + 1)
    window = Window(min(max(start, earliest), earliest + room - width), width)
    worth = _worth(bench.ledger, bench.tune, bench.worth[case], case, insist)
    rent = bench.tune[3] * np.random.random() ** 3 / grid.typical_length
    discount = np.random.random() if np.random.random() < bench.tune[10] else 1.0
    refresh(program, layout, ledger)
    for attempt in range(2 if insist else 1):
        _set_rules(bench, case, worth, insist)
        if attempt:
            window = Window(earliest, room)
            bench.costs.allowed[:] = True
        set_prices(program, layout, ledger, bench.prices, window, case, worth * discount, rent)
        if place(program, grid, bench.prices, bench.costs, window, layout, case, worth):
            enter(program, layout, ledger, case)
            return True
    return False


@inner_kernel
def _worth(ledger: Ledger, tune: Floats, had: float, case: int, insist: bool) -> float:
    """What the case stands to lose. Now and then it is all but given up, or gets a new start."""
    draw = np.random.random()
    worth = max(had, ledger.floor[case], 0.02) * exp(tune[4] * np.random.normal())
    if not insist and draw < tune[5]:
        worth = np.random.random() ** 2 * 1.5
    return float(worth * ledger.weight[case])


@inner_kernel
def _set_rules(bench: Bench, case: int, worth: float, insist: bool) -> None:
    """Which regions and resources this placement may use, and what leaving a region out costs."""
    regions, knobs, costs, grid = bench.program.regions, bench.knobs, bench.costs, bench.grid
    rarest = 0.0 if insist else 1.0
    for region in range(len(costs.rule)):
        if bench.layout.planned[case, region]:
            rarest = min(rarest, regions.reach[region])
    rarest *= bench.tune[6] * np.random.random()
    noise = bench.tune[7] * np.random.random()
    for region in range(len(costs.rule)):
        knob = knobs.of_region[region]
        if knob >= 0:
            is_on = bench.layout.setting[case, knob] >= knobs.level[region]
            costs.rule[region] = ON if is_on else OFF
        else:
            costs.rule[region] = FREE if regions.reach[region] >= rarest else OFF
        costs.skip_cost[region] = worth * regions.reach[region] * (1 + noise * (2 * np.random.random() - 1))
        costs.plan_cost[region] = worth * bench.program.doomed[region]
    for activity in range(len(grid.first_option) - 1):
        first = grid.first_option[activity]
        for option in range(first, grid.first_option[activity + 1]):
            slowness = grid.option_length[option] / grid.option_length[first]
            costs.allowed[option] = np.random.random() < min(bench.tune[9], bench.tune[8] / slowness) or option == first


@inner_kernel
def _copy_case(source: Layout, target: Layout, case: int) -> None:
    for region in range(source.planned.shape[1]):
        target.planned[case, region] = source.planned[case, region]
    for slot in range(source.resource.shape[1]):
        target.resource[case, slot] = source.resource[case, slot]
        target.start[case, slot] = source.start[case, slot]
        target.end[case, slot] = source.end[case, slot]
    for knob in range(source.setting.shape[1]):
        target.setting[case, knob] = source.setting[case, knob]
