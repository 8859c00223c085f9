"""A case's expected stay: from its first booked start to the end of its last needed slot."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scenarios.compiled import inner_kernel, kernel
from scenarios.schedule import Schedule
from solvers.model.arrays import NEVER, Floats, Ints
from solvers.model.regions import Regions, RegionTree, side_by_side


class Needs(NamedTuple):
    """Which slots of all cases are needed together."""

    regions: Regions
    first_region: Ints  # by case, and one past the last
    first_slot: Ints
    region: Ints  # by slot
    by_end: Ints  # each case's slots, as they were last sorted
    missed: Floats  # scratch by region: the chance that a visit needs no slot seen so far
    decision_missed: Floats


def needs_of(trees: Sequence[RegionTree]) -> Needs:
    regions, roots = side_by_side([tree.regions for tree in trees])
    region = np.concatenate([t.slot_regions + root for t, root in zip(trees, roots, strict=False)])
    first_slot = np.cumsum([0, *(len(tree.slot_regions) for tree in trees)])
    missed, decision_missed = np.ones((2, len(regions.parent)))
    by_end = np.arange(len(region))
    return Needs(regions, roots, first_slot, region, by_end, missed, decision_missed)


def expected_stays(schedule: Schedule) -> tuple[Floats, Floats]:
    """By case, its expected stay, where needing no slot adds nothing, and its chance of one."""
    distinct = {id(plan): plan for plan in schedule.unrolled}
    trees = {key: RegionTree(plan) for key, plan in distinct.items()}
    slots = [slot for case in schedule.cases for slot in case.slots]
    start = np.array([slot.start for slot in slots], np.int64)
    end = np.array([slot.end for slot in slots], np.int64)
    needs = needs_of([trees[id(plan)] for plan in schedule.unrolled])
    stays = all_stays(needs, start, end)  # takes in every slot, which sets `missed`
    return stays, 1 - needs.missed[needs.first_region[:-1]]


def mean_stay(schedule: Schedule) -> float:
    """Over the stays that take place, as in a simulation: a case that needs no slot has none."""
    stays, chances = expected_stays(schedule)
    return float(stays.sum() / chances.sum()) if chances.any() else 0.0


@kernel
def all_stays(needs: Needs, start: Ints, end: Ints) -> Floats:
    stays = np.empty(len(needs.first_slot) - 1)
    for case in range(len(stays)):
        stays[case] = stay(needs, start, end, case)[0]
    return stays


@inner_kernel
def stay(needs: Needs, start: Ints, end: Ints, case: int) -> tuple[float, int, int]:
    """The case's expected stay, its first start and its last end."""
    first, last, by_end = needs.first_slot[case], needs.first_slot[case + 1], needs.by_end
    begins = NEVER
    for place in range(first, last):  # an insertion sort, as a move changes the order little
        slot, free = by_end[place], place
        begins = min(begins, start[slot])
        while free > first and end[by_end[free - 1]] > end[slot]:
            by_end[free] = by_end[free - 1]
            free -= 1
        by_end[free] = slot
    root, expected = needs.first_region[case], 0.0
    for region in range(root, needs.first_region[case + 1]):
        needs.missed[region] = needs.decision_missed[region] = 1.0
    for place in range(last - 1, first - 1, -1):
        none_later = needs.missed[root]
        if none_later <= 0:
            break
        _take_in(needs, needs.region[by_end[place]])
        expected += (none_later - needs.missed[root]) * (end[by_end[place]] - begins)
    return (expected, begins, end[by_end[last - 1]]) if last > first else (0.0, 0, 0)


@inner_kernel
def _take_in(needs: Needs, region: int) -> None:
    """From now on, a visit of `region` needs a slot. Pass that up to the root."""
    regions, fall = needs.regions, needs.missed[region]
    needs.missed[region] = 0.0
    while fall > 0 and regions.parent[region] >= 0:
        decision, parent = regions.decision[region], regions.parent[region]
        before = needs.decision_missed[decision]
        share = min(1.0, regions.chance[region] * fall / max(before, 1e-300))
        needs.decision_missed[decision] *= 1 - share
        region, fall = parent, needs.missed[parent] * share
        needs.missed[parent] -= fall
