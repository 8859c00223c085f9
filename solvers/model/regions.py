"""A plan as regions: the sets of slots that are always needed together.

The root region is always visited. A visited region draws each of its decisions independently, and
a decision leads to at most one child region. A choice is a decision with a region for each branch.
A loop is a chain of decisions, each leading to the region of one more round. A case leaves its
plan when it visits an unplanned region: a dropped branch, or the round after the last planned one.
"""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import inner_kernel
from scenarios.tree import Activity, Choice, Loop
from scenarios.unrolled import Step, Unrolled
from solvers.model.arrays import Flags, Floats, Ints


class Regions(NamedTuple):
    """Regions in preorder, so `r`'s descendants are the regions from `r + 1` up to `after[r]`."""

    parent: Ints  # -1 at a root
    decision: Ints  # named by the first region that it can lead to
    after: Ints
    chance: Floats  # that the decision leads here
    reach: Floats  # the chance of a visit
    planned: Flags


class RegionTree:
    """The regions of one plan, and where its steps and slots lie in them.

    A silent branch gets no region, since nothing hangs on it.
    """

    def __init__(self, plan: Unrolled) -> None:
        self._plan = plan
        self._rows: list[tuple[int, int, float, float, bool]] = [(-1, 0, 1.0, 1.0, True)]
        self._slot_regions: list[int] = []
        self.step_regions = [0] * len(plan.steps)
        self.regions_before = [0] * len(plan.steps)  # how many there are when a step begins
        self._visit(0, 0)
        parent, decision, chance, reach, planned = map(np.array, zip(*self._rows, strict=True))
        after = np.arange(1, len(parent) + 1)
        for region in range(len(parent) - 1, 0, -1):
            after[parent[region]] = max(after[parent[region]], after[region])
        self.regions = Regions(parent, decision, after, chance, reach, planned)
        self.slot_regions = np.array(self._slot_regions, dtype=np.int64)

    def _add(self, parent: int, decision: int | None, chance: float, planned: bool) -> int:
        region = len(self._rows)
        reach = self._rows[parent][3] * chance
        self._rows.append((parent, decision or region, chance, reach, planned))
        return region

    def _visit(self, position: int, region: int) -> None:
        step = self._plan.steps[position]
        self.step_regions[position], self.regions_before[position] = region, len(self._rows)
        if isinstance(step.node, Activity):
            self._slot_regions.append(region)
        elif isinstance(step.node, Choice):
            self._branch(step, step.node, region)
        else:
            for number, part in enumerate(step.parts):
                if isinstance(step.node, Loop) and number % 2:
                    region = self._add(region, None, step.node.redo_chance(number // 2 + 1), True)
                assert part is not None
                self._visit(part, region)
            if isinstance(step.node, Loop):
                self._add(region, None, step.node.redo_chance(len(step.parts) // 2 + 1), False)

    def _branch(self, step: Step, node: Choice, region: int) -> None:
        decision = None
        for part, chance in zip(step.parts, node.p, strict=True):
            below = None if part is None else self._plan.steps[part]
            if below is not None and not below.slots and not below.parts:
                continue
            child = self._add(region, decision, chance, part is not None)
            decision = decision or child
            if part is not None:
                self._visit(part, child)


def side_by_side(trees: list[Regions]) -> tuple[Regions, Ints]:
    """Many cases' regions under one numbering, and where each case's begin (and the last ends)."""
    sizes = [len(tree.parent) for tree in trees]
    roots = np.cumsum([0, *sizes])
    shift = np.repeat(roots[:-1], sizes)
    parent, decision, after, chance, reach, planned = map(np.concatenate, zip(*trees, strict=True))
    parent = np.where(parent < 0, -1, parent + shift)
    return Regions(parent, decision + shift, after + shift, chance, reach, planned), roots


@inner_kernel
def implies(regions: Regions, region: int, outer: int) -> bool:
    """Whether visiting `region` means having visited `outer`."""
    return bool(outer <= region < regions.after[outer])


@inner_kernel
def both_visited(regions: Regions, first: int, second: int) -> float:
    """The chance that a case visits two of its regions: 0 if they are exclusive."""
    first, second = min(first, second), max(first, second)
    if implies(regions, second, first):
        return float(regions.reach[second])
    both = float(regions.reach[first] * regions.reach[second])
    while not implies(regions, second, regions.parent[first]):
        first = regions.parent[first]
    while regions.parent[second] != regions.parent[first]:
        second = regions.parent[second]
    if both == 0 or regions.decision[first] == regions.decision[second]:
        return 0.0
    return both / float(regions.reach[regions.parent[first]])
