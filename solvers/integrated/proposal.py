"""Places one case at prices that are shaken a little, so that each try differs."""

from math import exp

import numpy as np

from scenarios.compiled import inner_kernel
from solvers.integrated.bench import Bench
from solvers.integrated.costs import FREE, OFF, ON, Costs
from solvers.integrated.grid import Grid
from solvers.integrated.placement import place
from solvers.integrated.prices import Window, set_prices
from solvers.integrated.program import Program
from solvers.integrated.state import Layout, Ledger
from solvers.integrated.template import Knobs
from solvers.regions import Floats

_JUMP_CHANCE = 0.3  # of trying a case somewhere else in time
_RANDOM_RENT = 0.006  # in feasible cases, for a slot of typical length
_SCARCITY_RENT = 1.5  # at 1, an activity's resources charge in all what its overlaps cost
_WORTH_NOISE = 0.15
_REGION_NOISE = 0.3
_NEARLY_FASTEST = 2.5  # options up to this many times slower than the fastest are always tried
_SLOWER_FOR_CERTAIN = 25.0  # and so much slower again for a slot that is surely needed


@inner_kernel
def propose(bench: Bench, case: int, horizon: int, boldness: float, insist: bool) -> bool:
    """Write a new row of the layout for `case`. False if it does not fit.

    With the chance `boldness` each, the case's worth is drawn anew, which can give it up or revive
    it, and rivals are underrated, which can pay where many are stacked already. To `insist` is to
    try all of the time and all resources before failing.
    """
    program, grid, layout, ledger = bench.program, bench.grid, bench.layout, bench.ledger
    worth = max(bench.worth[case], ledger.floor[case], 0.02) * exp(
        _WORTH_NOISE * np.random.normal()
    )
    if not insist and np.random.random() < boldness:
        worth = 1.5 * np.random.random() ** 2
    worth *= ledger.weight[case]
    fear = worth * (np.random.random() if np.random.random() < boldness else 1.0)
    _set_rents(grid, ledger, bench.prices.rent, horizon)
    earliest = min(grid.release[case], horizon)
    whole = Window(earliest, max(0, min(grid.deadline[case], horizon) - earliest))
    widest = bench.costs.onward.shape[1] - 1
    window = _window(grid, ledger, case, whole, widest, insist)
    _set_rules(program, bench.knobs, layout, bench.costs, case, worth, insist)
    _limit_options(grid, bench.costs)
    for _ in range(2 if insist else 1):
        set_prices(program, layout, ledger, bench.prices, window, case, fear)
        if place(program, grid, bench.prices, bench.costs, window, layout, case, worth):
            return True
        window = Window(whole.start, min(whole.width, widest))
        bench.costs.least_need[:] = 0.0
    return False


@inner_kernel
def _set_rents(grid: Grid, ledger: Ledger, rent: Floats, horizon: int) -> None:
    """Charge for the time of those who can do what is short of room, so that it is kept free."""
    noise = _RANDOM_RENT * np.random.random() ** 3 / grid.typical_length
    for resource in range(len(rent)):
        rent[resource] = noise * np.random.random()
    scale = _SCARCITY_RENT * np.random.random() ** 2 / max(1, horizon)
    for activity, pressure in enumerate(ledger.pressure):
        options = range(grid.first_option[activity], grid.first_option[activity + 1])
        rate = 0.0
        for option in options:
            rate += 1 / grid.option_length[option]
        for option in options:
            share = 1 / grid.option_length[option] / rate
            rent[grid.option_resource[option]] += scale * pressure * share


@inner_kernel
def _window(
    grid: Grid, ledger: Ledger, case: int, whole: Window, widest: int, anywhere: bool
) -> Window:
    """A part of the `whole` time open to the case: around where it was, or at random."""
    had = ledger.ends[case] - ledger.begins[case]
    width = max(int(grid.span * (0.75 + 0.5 * np.random.random())), min(had, 2 * grid.span))
    width = min(width, whole.width, widest)
    start = ledger.begins[case] - int(np.random.random() * (width - had))
    if anywhere or np.random.random() < _JUMP_CHANCE:
        start = whole.start - width // 2 + np.random.randint(whole.width + 1)
    return Window(min(max(start, whole.start), whole.start + whole.width - width), width)


@inner_kernel
def _set_rules(
    program: Program,
    knobs: Knobs,
    layout: Layout,
    costs: Costs,
    case: int,
    worth: float,
    insist: bool,
) -> None:
    """Which regions may be planned, and what leaving one out costs."""
    reach = program.regions.reach
    # Regions far rarer than any that the case has would only cost time.
    rarest = 0.0 if insist else 1.0
    for region in range(len(reach)):
        if layout.planned[case, region]:
            rarest = min(rarest, reach[region])
    rarest *= np.random.random() ** 2
    noise = _REGION_NOISE * np.random.random()
    for region in range(len(reach)):
        knob = knobs.of_region[region]
        if knob >= 0:
            costs.rule[region] = ON if layout.setting[case, knob] >= knobs.level[region] else OFF
        else:
            costs.rule[region] = FREE if reach[region] >= rarest else OFF
        costs.skip_cost[region] = worth * reach[region] * (1 + noise * (2 * np.random.random() - 1))
        costs.plan_cost[region] = worth * program.doomed[region]


@inner_kernel
def _limit_options(grid: Grid, costs: Costs) -> None:
    """Rare slots are cheap to stack on fast resources, so they seldom try slow ones."""
    for activity in range(len(grid.first_option) - 1):
        first = grid.first_option[activity]
        for option in range(first, grid.first_option[activity + 1]):
            slower = grid.option_length[option] / grid.option_length[first] - _NEARLY_FASTEST
            costs.least_need[option] = slower / _SLOWER_FOR_CERTAIN * np.random.random() ** 2
