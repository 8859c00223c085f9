"""Places one case at prices that are shaken a little, so that each try differs."""

from math import exp

import numpy as np

from scenarios.compiled import inner_kernel
from solvers.methods.integrated.costs import FREE, OFF, ON, Costs
from solvers.methods.integrated.grid import Grid
from solvers.methods.integrated.layout import Evaluation, Layout
from solvers.methods.integrated.prices import Period, set_prices
from solvers.methods.integrated.program import Program
from solvers.methods.integrated.same_resource import place_on_same_resources
from solvers.methods.integrated.template import Selections
from solvers.methods.integrated.thread_state import ThreadState
from solvers.model.arrays import Floats

# Picked by hand, and measured only as a set, by the benchmark `integrated`.
_JUMP_CHANCE = 0.3  # of trying a case somewhere else in time
_RANDOM_TIME_PRICE = 0.006  # in feasible cases, for a slot of typical length
_CONGESTION_PRICE = 1.5  # at 1, an activity's resources charge in all what its overlaps cost
_TRIES_TO_FIT = 16  # each draws another period, and resources for the same-resource groups
_VALUE_NOISE = 0.15
_REGION_NOISE = 0.3
_NEARLY_FASTEST = 2.5  # options up to this many times slower than the fastest are always tried
_SLOWER_FOR_CERTAIN = 25.0  # and so much slower again for a slot that is surely needed


@inner_kernel
def propose(
    state: ThreadState, case: int, horizon: int, perturbation_chance: float, must_fit: bool
) -> bool:
    """Write a new row of the layout for `case`. False if it does not fit.

    Two perturbations may apply. The case's value is drawn anew, which can give it up or revive it.
    Rivals are underrated, which can pay where many are stacked already. If it `must_fit`, all of
    the time and all resources are tried before failing.
    """
    program, grid, layout, evaluation = state.program, state.grid, state.layout, state.evaluation
    value = max(state.value[case], evaluation.floor[case], 0.02) * exp(
        _VALUE_NOISE * np.random.normal()
    )
    if not must_fit and np.random.random() < perturbation_chance:
        value = 1.5 * np.random.random() ** 2
    value *= evaluation.weight[case]
    threat_weight = value * (
        np.random.random() if np.random.random() < perturbation_chance else 1.0
    )
    _set_time_prices(grid, evaluation, state.prices.time_price, horizon)
    earliest = min(grid.release[case], horizon)
    whole = Period(earliest, max(0, min(grid.deadline[case], horizon) - earliest))
    widest = min(state.costs.onward.shape[1] - 1, grid.longest_stay)
    period = _period(grid, evaluation, case, whole, widest, must_fit)
    _set_rules(program, state.selections, layout, state.costs, case, value, must_fit)
    _limit_options(grid, state.costs)
    for attempt in range(_TRIES_TO_FIT if must_fit else 1):
        set_prices(program, layout, evaluation, state.prices, period, case, threat_weight)
        if place_on_same_resources(state, period, case, value):
            return True
        width = min(whole.width, widest)
        anywhere = np.random.randint(whole.width - width + 1) if attempt else 0
        period = Period(whole.start + anywhere, width)
        state.costs.least_need[:] = 0.0
    return False


@inner_kernel
def _set_time_prices(grid: Grid, evaluation: Evaluation, time_price: Floats, horizon: int) -> None:
    """Charge for the time of those who can do what is short of room, so that it is kept free."""
    noise = _RANDOM_TIME_PRICE * np.random.random() ** 3 / grid.typical_length
    for resource in range(len(time_price)):
        time_price[resource] = noise * np.random.random()
    scale = _CONGESTION_PRICE * np.random.random() ** 2 / max(1, horizon)
    for activity, congestion in enumerate(evaluation.congestion):
        options = range(grid.first_option[activity], grid.first_option[activity + 1])
        rate = 0.0
        for option in options:
            rate += 1 / grid.options[option].duration
        for option in options:
            share = 1 / grid.options[option].duration / rate
            time_price[grid.options[option].resource] += scale * congestion * share


@inner_kernel
def _period(
    grid: Grid, evaluation: Evaluation, case: int, whole: Period, widest: int, anywhere: bool
) -> Period:
    """A part of the `whole` time open to the case: around where it was, or at random."""
    had = evaluation.ends[case] - evaluation.begins[case]
    width = max(int(grid.span * (0.75 + 0.5 * np.random.random())), min(had, 2 * grid.span))
    width = min(width, whole.width, widest)
    start = evaluation.begins[case] - int(np.random.random() * (width - had))
    if anywhere or np.random.random() < _JUMP_CHANCE:
        start = whole.start - width // 2 + np.random.randint(whole.width + 1)
    return Period(min(max(start, whole.start), whole.start + whole.width - width), width)


@inner_kernel
def _set_rules(
    program: Program,
    selections: Selections,
    layout: Layout,
    costs: Costs,
    case: int,
    value: float,
    must_fit: bool,
) -> None:
    """Which regions may be planned, and what leaving one out costs."""
    reach, own = program.regions.reach, program.cases[case]
    # Regions far rarer than any that the case has would only cost time.
    rarest = 0.0 if must_fit else 1.0
    for region in range(own.regions, own.regions_end):
        if layout.planned[case, region]:
            rarest = min(rarest, reach[region])
    rarest *= np.random.random() ** 2
    noise = _REGION_NOISE * np.random.random()
    for region in range(own.regions, own.regions_end):
        selection = selections.of_region[region]
        if selection >= 0:
            costs.rule[region] = (
                ON if layout.setting[case, selection] >= selections.level[region] else OFF
            )
        else:
            costs.rule[region] = FREE if reach[region] >= rarest else OFF
        costs.skip_cost[region] = value * reach[region] * (1 + noise * (2 * np.random.random() - 1))
        costs.plan_cost[region] = value * program.overrun_chance[region]


@inner_kernel
def _limit_options(grid: Grid, costs: Costs) -> None:
    """Rare slots are cheap to stack on fast resources, so they seldom try slow ones."""
    for activity in range(len(grid.first_option) - 1):
        first = grid.first_option[activity]
        for option in range(first, grid.first_option[activity + 1]):
            slower = grid.options[option].duration / grid.options[first].duration - _NEARLY_FASTEST
            costs.least_need[option] = slower / _SLOWER_FOR_CERTAIN * np.random.random() ** 2
