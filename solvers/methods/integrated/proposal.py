"""Places one case at prices that are shaken a little, so that each try differs."""

from math import exp
from typing import NamedTuple

import numpy as np

from scenarios.compiled import inner_kernel
from solvers.methods.integrated.costs import FREE, OFF, ON, Costs
from solvers.methods.integrated.grid import OPTIONS_TRIED, Grid
from solvers.methods.integrated.layout import UNBOOKED, Evaluation, Layout
from solvers.methods.integrated.prices import Period, set_prices
from solvers.methods.integrated.program import Program
from solvers.methods.integrated.same_resource import place_on_same_resources
from solvers.methods.integrated.template import Selections
from solvers.methods.integrated.thread_state import ThreadState
from solvers.model.arrays import Floats

# Picked by hand, and measured only as a set, by the benchmark `integrated`.
_JUMP_CHANCE = 0.3  # of trying a case somewhere else in time
_TIME_NOISE = 0.05  # in feasible cases, for a slot of typical length
_DEEP_CHANCE = 0.15  # that a case may add more than two rounds or nested branches at once
_TRIES_TO_FIT = 16  # each draws another period, and resources for the same-resource groups
_LEAST_VALUE = 0.3  # a case that is valued at less plans so little that it never recovers
_REGION_NOISE = 2.0
_NEARLY_FASTEST = 2.2  # options up to this many times slower than the fastest suit any slot
_SLOWER_FOR_CERTAIN = 14.0  # and so much slower again for a slot that is surely needed
_RARER_ON_OWN = 0.4  # an option that the case has is open to slots with this share of the need


class AnnealingParameters(NamedTuple):
    temperature: float  # in feasible cases
    extra_case_chance: float  # the chance of taking one more case out, each time
    perturbation_chance: float  # see `propose`
    opening_price: float  # of a slot of typical length, so that the first cases leave room
    threat_share: float  # prices add up the chances of rivals, which overrates a stack of them
    noise: float  # the standard deviation of a case's value, as a share; other noise follows it
    least_reach: float  # rarer regions are left unplanned


@inner_kernel
def propose(
    state: ThreadState, case: int, horizon: int, parameters: AnnealingParameters, must_fit: bool
) -> bool:
    """Write a new row of the layout for `case`. False if it does not fit.

    Two perturbations may apply. The case's value is drawn anew, which can give it up or revive it.
    So is the weight of its rivals. If it `must_fit`, all of the time and all resources are tried
    before failing.
    """
    program, grid, layout, evaluation = state.program, state.grid, state.layout, state.evaluation
    is_new, noise = not layout.planned[case, 0], parameters.noise
    chance = 0.0 if must_fit and not is_new else parameters.perturbation_chance
    value = max(state.value[case], evaluation.floor[case], _LEAST_VALUE)
    value *= exp(noise * np.random.normal())
    if not must_fit and np.random.random() < chance / 2:
        value = 1.5 * np.random.random() ** 2
    value *= evaluation.weight[case]
    threat_weight = value * (
        np.random.random() if np.random.random() < chance else parameters.threat_share
    )
    least_price = parameters.opening_price if is_new else 0.0
    _set_time_prices(grid, state.prices.time_price, least_price, noise)
    earliest = min(grid.release[case], horizon)
    whole = Period(earliest, max(0, min(grid.deadline[case], horizon) - earliest))
    widest = min(state.costs.onward.shape[1] - 1, grid.longest_stay)
    period = _period(grid, evaluation, case, whole, widest, must_fit)
    _set_rules(program, state.selections, layout, state.costs, case, value, parameters, must_fit)
    _limit_options(grid, state.costs)
    if not is_new:
        _allow_own_options(program, grid, layout, state.costs, case)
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
def _set_time_prices(grid: Grid, time_price: Floats, least: float, noise: float) -> None:
    """Charge a little for each resource's time, so that slots do not take more than they need."""
    noise *= _TIME_NOISE * np.random.random() ** 3
    for resource in range(len(time_price)):
        time_price[resource] = (least + noise * np.random.random()) / grid.typical_length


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
    parameters: AnnealingParameters,
    must_fit: bool,
) -> None:
    """Which regions may be planned, and what leaving one out costs."""
    reach, own = program.regions.reach, program.cases[case]
    # Regions far rarer than any that the case has, or far under them, would mostly cost time.
    rarest = 0.0 if must_fit else 1.0
    for region in range(own.regions, own.regions_end):
        if layout.planned[case, region]:
            rarest = min(rarest, reach[region])
    rarest = max(rarest * np.random.random() ** 2, parameters.least_reach)
    deepest = len(reach) if must_fit or np.random.random() < _DEEP_CHANCE else 2
    noise = parameters.noise * _REGION_NOISE * np.random.random()
    for region in range(own.regions, own.regions_end):
        selection, above = selections.of_region[region], costs.depth[program.regions.parent[region]]
        costs.depth[region] = depth = 0 if layout.planned[case, region] else above + 1
        if selection >= 0:
            costs.rule[region] = (
                ON if layout.setting[case, selection] >= selections.level[region] else OFF
            )
        else:
            costs.rule[region] = FREE if reach[region] >= rarest and depth <= deepest else OFF
        costs.skip_cost[region] = value * reach[region] * (1 + noise * (2 * np.random.random() - 1))
        costs.plan_cost[region] = value * program.overrun_chance[region]


@inner_kernel
def _limit_options(grid: Grid, costs: Costs) -> None:
    """Try a sample of the options. Rare slots are cheap to stack, so they seldom try slow ones."""
    for activity in range(len(grid.first_option) - 1):
        first, last = grid.first_option[activity], grid.first_option[activity + 1]
        for option in range(first, last):
            slower = grid.options[option].duration / grid.options[first].duration - _NEARLY_FASTEST
            costs.least_need[option] = slower / _SLOWER_FOR_CERTAIN * np.random.random() ** 2
            if option > first and np.random.random() * (last - first) > OPTIONS_TRIED:
                costs.least_need[option] = np.inf


@inner_kernel
def _allow_own_options(
    program: Program, grid: Grid, layout: Layout, costs: Costs, case: int
) -> None:
    """Let the case keep what it has."""
    for slot, resource in enumerate(layout.resource[case]):
        if resource != UNBOOKED:
            option = grid.first_option[program.slot_activity[slot]]
            while grid.options[option].resource != resource:
                option += 1
            need = _RARER_ON_OWN * program.regions.reach[program.slot_region[slot]]
            costs.least_need[option] = min(costs.least_need[option], need)
