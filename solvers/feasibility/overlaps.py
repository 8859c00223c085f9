"""The price of each overlap, and who threatens whom."""

import logging

import numpy as np

from scenarios.compiled import kernel
from scenarios.schedule import Schedule
from solvers.feasibility.threats import find_threats, tabulate
from solvers.model.arrays import Floats
from solvers.model.regions import Regions
from solvers.solution import Overlap

_MOST_OVERLAPS = 1_000_000  # far more than a report can show


def price_overlaps(schedule: Schedule) -> tuple[Overlap, ...]:
    """Every overlap that can strike, in priority order of the threatened slots."""
    regions, _, slots = tabulate(schedule)
    pairs = np.empty((_MOST_OVERLAPS, 2), dtype=np.int64)
    filled = 0
    for case in range(len(schedule.cases)):
        count = find_threats(regions, slots, case, pairs[filled:], 20 * _MOST_OVERLAPS)
        if count < 0:
            logging.getLogger("overbook").warning(
                f"There are too many overlaps to list: only those of the first {case:,} cases are."
            )
            break
        filled += count
    pairs = pairs[:filled]
    cases = np.searchsorted(slots.first, pairs, side="right") - 1
    numbers = pairs - slots.first[cases]
    own, rival = slots.region[pairs].T
    at_stake = _needed_and_planned(regions)
    prices = at_stake[own] * regions.reach[rival]
    for row in np.flatnonzero(cases[:, 0] == cases[:, 1]):
        shared = min(own[row], rival[row])
        while regions.after[shared] <= max(own[row], rival[row]):
            shared = regions.parent[shared]
        prices[row] = at_stake[own[row]] * at_stake[rival[row]] / max(at_stake[shared], 1e-300)
    columns = cases[:, 0], numbers[:, 0], cases[:, 1], numbers[:, 1], prices
    return tuple(map(Overlap, *(column.tolist() for column in columns)))


@kernel
def _needed_and_planned(regions: Regions) -> Floats:
    """For each region, the chance that it is visited and its case stays within the plan."""
    count = len(regions.parent)
    stays, decision_stays = np.ones(count), np.ones(count)
    for region in range(count - 1, -1, -1):
        stays[region] *= regions.planned[region]
        if regions.parent[region] >= 0:
            decision = regions.decision[region]
            decision_stays[decision] -= regions.chance[region] * (1 - stays[region])
            if decision == region:
                stays[regions.parent[region]] *= max(decision_stays[region], 0.0)
    for region in range(count):
        if regions.parent[region] >= 0:
            share = regions.chance[region] / max(decision_stays[regions.decision[region]], 1e-15)
            stays[region] *= share * stays[regions.parent[region]]
    return stays
