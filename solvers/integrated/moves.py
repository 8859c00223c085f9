"""Simulated annealing at a fixed horizon. A move takes a few cases out and places them again."""

from math import log
from typing import NamedTuple

import numpy as np

from scenarios.compiled import inner_kernel, kernel
from solvers.integrated.bench import Bench
from solvers.integrated.estimate import enter, refresh, withdraw
from solvers.integrated.grid import Grid
from solvers.integrated.program import Program
from solvers.integrated.proposal import propose
from solvers.integrated.state import UNBOOKED, Layout, Ledger
from solvers.integrated.template import Knobs
from solvers.regions import Ints

_SHORTFALL_PENALTY = 2.0
_FLOOR_CUSHION = 0.06  # cases held right at their floors would never all be above them at once
_NEIGHBOUR_CHANCE = 0.8  # that a further case is picked for being booked nearby
_SWAP_CHANCE = 0.2  # that two cases only trade their bookings, and so their priority


class Mood(NamedTuple):
    temperature: float  # in feasible cases
    greed: float  # the chance of taking one more case out, each time
    boldness: float  # see `propose`


@kernel
def anneal(bench: Bench, horizon: int, mood: Mood, placements: int, goal: float, seed: int) -> int:
    """Place about so many cases, or stop once the estimate meets `goal` and all floors.

    Cases that have no booking or end after `horizon` come first. Gives the number placed or, if
    one of those does not fit with its knobs as they are, −1 − that case.
    """
    np.random.seed(seed)
    program, layout, ledger = bench.program, bench.layout, bench.ledger
    for case in range(len(bench.moved)):
        if layout.planned[case, 0] and not ledger.entered[case]:
            enter(program, layout, ledger, case)
        if ledger.entered[case] and ledger.ends[case] > horizon:
            withdraw(program, layout, ledger, case)
            layout.planned[case, 0] = False
    refresh(program, layout, ledger)
    placed = missing = 0
    while placed < placements:
        while missing < len(bench.moved) and ledger.entered[missing]:
            missing += 1
        insist = missing < len(bench.moved)
        if not insist and _meets(ledger, goal):
            break
        bench.moved[0] = missing
        cases = bench.moved[: 1 if insist else _pick_cases(bench, mood.greed)]
        placed += len(cases)
        least = _objective(ledger) + mood.temperature * log(1 - np.random.random())
        fits = _move(bench, cases, horizon, mood.boldness, insist)
        if insist and not fits:
            return -1 - missing
        if not insist and not (fits and _objective(ledger) >= least):
            for case in cases:
                withdraw(program, layout, ledger, case)
            for case in cases:
                _copy_case(bench.before, case, layout, case)
                enter(program, layout, ledger, case)
            refresh(program, layout, ledger)
    return placed


@inner_kernel
def _move(bench: Bench, cases: Ints, horizon: int, boldness: float, insist: bool) -> bool:
    program, layout, ledger = bench.program, bench.layout, bench.ledger
    for case in cases:
        _copy_case(layout, case, bench.before, case)
        bench.worth[case] = bench.worth[case] if insist else ledger.stake[case, 0]
    for case in cases:
        withdraw(program, layout, ledger, case)
    swap = len(cases) == 2 and np.random.random() < _SWAP_CHANCE
    swap = swap and _can_swap(bench.grid, ledger, cases[0], cases[1])
    if not insist and not swap:
        _turn_knobs(bench.knobs, layout, cases)
    for place, case in enumerate(cases):
        refresh(program, layout, ledger)
        if swap:
            _copy_case(bench.before, cases[1 - place], layout, case)
        elif not propose(bench, case, horizon, boldness, insist):
            return False
        enter(program, layout, ledger, case)
    refresh(program, layout, ledger)
    return True


@inner_kernel
def _objective(ledger: Ledger) -> float:
    total = 0.0
    for case in range(len(ledger.floor)):
        floor = ledger.floor[case]
        cushion = _FLOOR_CUSHION * floor * (1 - floor)
        shortfall = max(0.0, floor + cushion - ledger.stake[case, 0])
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
def _pick_cases(bench: Bench, greed: float) -> int:
    """Fill `moved` with a random case and perhaps some of its neighbours; give their number."""
    moved, cases = bench.moved, len(bench.moved)
    if bench.knobs.shared and np.random.random() * cases < 0.5:  # only all together turn a knob
        for case in range(cases):
            moved[case] = case
        return cases
    moved[0] = np.random.randint(cases)
    slot = _pick_slot(bench.program, bench.layout, moved[0])
    count = 1
    while count < cases and np.random.random() < greed:
        around = slot if np.random.random() < _NEIGHBOUR_CHANCE else -1
        moved[count] = _pick_near(bench.program, bench.layout, bench.ledger, moved[:count], around)
        count += 1
    for place in range(1, count):
        other = np.random.randint(place + 1)
        moved[place], moved[other] = moved[other], moved[place]
    return count


@inner_kernel
def _pick_slot(program: Program, layout: Layout, case: int) -> int:
    """One of the case's slots, in proportion to their need; -1 if it has none."""
    picked, total = -1, 0.0
    for slot in range(layout.resource.shape[1]):
        if layout.resource[case, slot] != UNBOOKED:
            need = program.regions.reach[program.slot_region[slot]]
            total += need
            picked = slot if np.random.random() * total <= need else picked
    return picked


@inner_kernel
def _pick_near(program: Program, layout: Layout, ledger: Ledger, taken: Ints, slot: int) -> int:
    """Another case, likely one with a needed slot close to the first taken case's `slot`."""
    nearest, least = -1, np.inf
    for case in range(len(ledger.entered)):
        distance = 1e12 * np.random.random()
        other = ledger.first_on[case, layout.resource[taken[0], slot]] if slot >= 0 else -1
        while other >= 0:
            apart = abs(layout.start[case, other] - layout.start[taken[0], slot]) + 1
            need = program.regions.reach[program.slot_region[other]]
            distance = min(distance, apart / max(need, 1e-9) * np.random.random())
            other = ledger.next_on[case, other]
        for earlier in taken:
            distance = np.inf if earlier == case else distance
        if distance < least:
            nearest, least = case, distance
    return nearest


@inner_kernel
def _can_swap(grid: Grid, ledger: Ledger, one: int, other: int) -> bool:
    begins, ends = (
        min(ledger.begins[one], ledger.begins[other]),
        max(ledger.ends[one], ledger.ends[other]),
    )
    return bool(
        begins >= max(grid.release[one], grid.release[other])
        and ends <= min(grid.deadline[one], grid.deadline[other])
    )


@inner_kernel
def _turn_knobs(knobs: Knobs, layout: Layout, cases: Ints) -> None:
    setting = layout.setting
    if len(knobs.highest) == 0 or (knobs.shared and len(cases) < len(setting)):
        return
    while np.random.random() < 0.5:
        knob, turn = np.random.randint(len(knobs.highest)), 2 * np.random.randint(2) - 1
        for case in cases if knobs.shared else cases[:1]:
            setting[case, knob] = min(max(setting[case, knob] + turn, 0), knobs.highest[knob])


@inner_kernel
def _copy_case(source: Layout, row: int, target: Layout, case: int) -> None:
    for region in range(source.planned.shape[1]):
        target.planned[case, region] = source.planned[row, region]
    for slot in range(source.resource.shape[1]):
        target.resource[case, slot] = source.resource[row, slot]
        target.start[case, slot] = source.start[row, slot]
        target.end[case, slot] = source.end[row, slot]
    for knob in range(source.setting.shape[1]):
        target.setting[case, knob] = source.setting[row, knob]
