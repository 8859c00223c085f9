"""Simulated annealing at a fixed horizon. A move takes a few cases out and places them again."""

from math import log

import numpy as np

from scenarios.compiled import in_place_kernel, inner_kernel
from solvers.methods.integrated.evaluation import enter, keep, refresh, revert, withdraw
from solvers.methods.integrated.grid import Grid
from solvers.methods.integrated.layout import UNBOOKED, Evaluation, Layout
from solvers.methods.integrated.program import Program
from solvers.methods.integrated.proposal import AnnealingParameters, propose
from solvers.methods.integrated.template import Selections
from solvers.methods.integrated.thread_state import ThreadState
from solvers.model.arrays import Ints

# Picked by hand, and measured only as a set, by the benchmark `integrated`.
_SHORTFALL_PENALTY = 2.0
_FLOOR_CUSHION = 0.06  # cases held right at their floors would never all be above them at once
_NEIGHBOUR_CHANCE = 0.8  # that a further case is picked for being booked nearby
_SWAP_CHANCE = 0.5  # that two cases only trade their bookings, and so their priority


@in_place_kernel
def anneal(
    state: ThreadState,
    horizon: int,
    parameters: AnnealingParameters,
    placements: int,
    goal: float,
    seed: int,
) -> int:
    """Place about so many cases, or stop once the estimate meets `goal` and all floors.

    Cases that have no booking or end after `horizon` come first, one at a time, so that a shorter
    horizon keeps most of what was gained. Gives the number placed or, if one of those does not fit
    with its selections as they are, −1 − that case.
    """
    np.random.seed(seed)
    program, layout, evaluation = state.program, state.layout, state.evaluation
    for case in range(len(state.moved)):
        if layout.planned[case, 0] and not evaluation.entered[case]:
            enter(program, layout, evaluation, case)
    refresh(program, layout, evaluation)
    placed = missing = 0
    while placed < placements:
        while missing < len(state.moved) and _is_in_time(evaluation, missing, horizon):
            missing += 1
        must_fit = missing < len(state.moved)
        if not must_fit and _meets(evaluation, goal):
            break
        state.moved[0] = missing
        cases = state.moved[: 1 if must_fit else _pick_cases(state, parameters.extra_case_chance)]
        placed += len(cases)
        least = _objective(evaluation) + parameters.temperature * log(1 - np.random.random())
        keep(evaluation)
        fits = _move(state, cases, horizon, parameters, must_fit)
        if must_fit and not fits:
            layout.planned[missing, 0] = False
            return -1 - missing
        if not must_fit and not (fits and _objective(evaluation) >= least):
            for case in cases:
                _copy_case(state.before, case, layout, case)
            revert(program, layout, evaluation, cases)
    return placed


@inner_kernel
def _is_in_time(evaluation: Evaluation, case: int, horizon: int) -> bool:
    return bool(evaluation.entered[case] and evaluation.ends[case] <= horizon)


@inner_kernel
def _move(
    state: ThreadState, cases: Ints, horizon: int, parameters: AnnealingParameters, must_fit: bool
) -> bool:
    program, layout, evaluation = state.program, state.layout, state.evaluation
    for case in cases:
        _copy_case(layout, case, state.before, case)
        if evaluation.entered[case]:
            state.value[case] = evaluation.at_risk[case, 0]
    for case in cases:
        withdraw(program, layout, evaluation, case)
    swap = len(cases) == 2 and np.random.random() < _SWAP_CHANCE
    swap = swap and _can_swap(program, state.grid, evaluation, cases[0], cases[1])
    if not must_fit and not swap:
        _change_selections(state.selections, layout, cases)
    for place, case in enumerate(cases):
        refresh(program, layout, evaluation)
        if swap:
            _copy_case(state.before, cases[1 - place], layout, case)
        elif not propose(state, case, horizon, parameters, must_fit):
            return False
        enter(program, layout, evaluation, case)
    refresh(program, layout, evaluation)
    return True


@inner_kernel
def _objective(evaluation: Evaluation) -> float:
    total = 0.0
    for case in range(len(evaluation.floor)):
        floor = evaluation.floor[case]
        cushion = _FLOOR_CUSHION * floor * (1 - floor)
        shortfall = max(0.0, floor + cushion - evaluation.at_risk[case, 0])
        total += (
            evaluation.at_risk[case, 0] - _SHORTFALL_PENALTY * evaluation.weight[case] * shortfall
        )
    return total


@inner_kernel
def _meets(evaluation: Evaluation, goal: float) -> bool:
    total = 0.0
    for case in range(len(evaluation.floor)):
        if evaluation.at_risk[case, 0] < evaluation.floor[case]:
            return False
        total += evaluation.at_risk[case, 0]
    return total >= goal


@inner_kernel
def _pick_cases(state: ThreadState, extra_case_chance: float) -> int:
    """Fill `moved` with a random case and perhaps some of its neighbours; give their number."""
    moved, cases = state.moved, len(state.moved)
    if (
        state.selections.shared and np.random.random() * cases < 0.5
    ):  # only all together turn a selection
        for case in range(cases):
            moved[case] = case
        return cases
    moved[0] = np.random.randint(cases)
    slot = _pick_slot(state.program, state.layout, moved[0])
    count = 1
    while count < cases and np.random.random() < extra_case_chance:
        around = slot if np.random.random() < _NEIGHBOUR_CHANCE else -1
        moved[count] = _pick_near(
            state.program, state.layout, state.evaluation, moved[:count], around
        )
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
def _pick_near(
    program: Program, layout: Layout, evaluation: Evaluation, taken: Ints, slot: int
) -> int:
    """Another case, likely one with a needed slot close to the first taken case's `slot`."""
    nearest, least = -1, np.inf
    for case in range(len(evaluation.entered)):
        distance = 1e12 * np.random.random()
        other = evaluation.first_on[case, layout.resource[taken[0], slot]] if slot >= 0 else -1
        while other >= 0:
            apart = abs(layout.start[case, other] - layout.start[taken[0], slot]) + 1
            need = program.regions.reach[program.slot_region[other]]
            distance = min(distance, apart / max(need, 1e-9) * np.random.random())
            other = evaluation.next_on[case, other]
        for earlier in taken:
            distance = np.inf if earlier == case else distance
        if distance < least:
            nearest, least = case, distance
    return nearest


@inner_kernel
def _can_swap(program: Program, grid: Grid, evaluation: Evaluation, one: int, other: int) -> bool:
    begins, ends = (
        min(evaluation.begins[one], evaluation.begins[other]),
        max(evaluation.ends[one], evaluation.ends[other]),
    )
    return bool(
        program.cases[one].process == program.cases[other].process
        and begins >= max(grid.release[one], grid.release[other])
        and ends <= min(grid.deadline[one], grid.deadline[other])
    )


@inner_kernel
def _change_selections(selections: Selections, layout: Layout, cases: Ints) -> None:
    setting = layout.setting
    if len(selections.highest) == 0 or (selections.shared and len(cases) < len(setting)):
        return
    while np.random.random() < 0.5:
        selection, turn = np.random.randint(len(selections.highest)), 2 * np.random.randint(2) - 1
        for case in cases if selections.shared else cases[:1]:
            setting[case, selection] = min(
                max(setting[case, selection] + turn, 0), selections.highest[selection]
            )


@inner_kernel
def _copy_case(source: Layout, row: int, target: Layout, case: int) -> None:
    for region in range(source.planned.shape[1]):
        target.planned[case, region] = source.planned[row, region]
    for slot in range(source.resource.shape[1]):
        target.resource[case, slot] = source.resource[row, slot]
        target.start[case, slot] = source.start[row, slot]
        target.end[case, slot] = source.end[row, slot]
    for selection in range(source.setting.shape[1]):
        target.setting[case, selection] = source.setting[row, selection]
