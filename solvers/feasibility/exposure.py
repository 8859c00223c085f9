"""What each of a case's decisions can cost it at most, before any of them is made."""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import inner_kernel, kernel
from solvers.model.arrays import Floats, Ints
from solvers.model.regions import Regions


class Exposure(NamedTuple):
    """One case's regions, counted from its root, with what threatens them.

    Given that a decision stays within the plan, the threats below it take at most its `risk` from
    the case's survival, and leave at least the share `spared` of it, whatever else has happened.
    """

    root: int
    first_threat: Ints  # region r is threatened by threats[first_threat[r]:first_threat[r + 1]]
    threats: Ints
    stays: Floats  # the chance that a visit of a region stays within the plan; 0 if it has no risk
    decision_stays: Floats
    decision_risk: Floats
    decision_spared: Floats
    quiet: Floats  # the chance that a decision stays and meets no threatened region


@kernel
def expose(regions: Regions, root: int, pairs: Ints, marks: Ints, exposed: Floats) -> Exposure:
    """`pairs` has rows (region, threat). `marks` and `exposed` are scratch, and are restored."""
    size = regions.after[root] - root
    first_threat, threats = _group_by_region(root, size, pairs)
    _mark_exposed(regions, root, threats, marks, exposed, 1)
    stays, risk, spared = np.ones(size), np.zeros(size), np.ones(size)
    decision_stays, decision_risk, quiet = np.ones(size), np.zeros(size), np.ones(size)
    decision_harm = np.zeros(size)
    for local in range(size - 1, -1, -1):
        region = root + local
        for rival in threats[first_threat[local] : first_threat[local + 1]]:
            # A clash within the case counts as certain, since the other region may be visited.
            risk[local] += regions.reach[rival] if rival < root else 1.0
            spared[local] *= 1 - _likeliest_visit(regions, rival, exposed) if rival < root else 0.0
        risk[local] = min(1.0, risk[local])
        if not regions.planned[region]:
            stays[local] = 0.0
        if local == 0:
            break
        decision, chance = regions.decision[region] - root, regions.chance[region]
        decision_stays[decision] -= chance * (1 - stays[local])
        decision_risk[decision] += chance * stays[local] * risk[local]
        decision_harm[decision] += chance * stays[local] * (1 - spared[local])
        quiet[decision] -= chance * (1 if risk[local] > 0 else 1 - stays[local])
        if decision == local:  # the decision's other regions come later, so they are done
            decision_stays[local] = max(decision_stays[local], 0.0)
            given = max(decision_stays[local], 1e-300)
            decision_risk[local] = min(1.0, decision_risk[local] / given)
            decision_harm[local] = min(1.0, decision_harm[local] / given)
            parent = regions.parent[region] - root
            stays[parent] *= decision_stays[local]
            risk[parent] += decision_risk[local]
            spared[parent] *= 1 - decision_harm[local]
    _mark_exposed(regions, root, threats, marks, exposed, -1)
    for local in range(1, size):
        if risk[local] == 0:
            stays[local] = 0.0
    return Exposure(
        root, first_threat, threats, stays, decision_stays, decision_risk, 1 - decision_harm, quiet
    )


@inner_kernel
def _mark_exposed(
    regions: Regions, root: int, threats: Ints, marks: Ints, exposed: Floats, mark: int
) -> None:
    """For each decision of a rival, add up the chance of going towards a threat; -1 clears it."""
    for region in threats:
        while 0 <= region < root and marks[region] != mark:
            marks[region] = mark
            decision = regions.decision[region]
            exposed[decision] = exposed[decision] + regions.chance[region] if mark > 0 else 0.0
            region = regions.parent[region]


@inner_kernel
def _likeliest_visit(regions: Regions, region: int, exposed: Floats) -> float:
    """The most that a rival's chance of visiting `region` can be, given that it avoids others.

    Avoiding threats in a decision's other branches makes this branch likelier, but at worst it
    rules those branches out.
    """
    most = 1.0
    while regions.parent[region] >= 0:
        chance = regions.chance[region]
        most *= chance / (chance + max(0.0, 1 - exposed[regions.decision[region]]))
        region = regions.parent[region]
    return most


@kernel
def _group_by_region(root: int, size: int, pairs: Ints) -> tuple[Ints, Ints]:
    """A clash within the case is listed for both regions, as either may be visited first."""
    first = np.zeros(size + 2, dtype=np.int64)
    for row in range(len(pairs)):
        for side in range(2 if pairs[row, 1] >= root else 1):
            first[pairs[row, side] - root + 2] += 1
    for local in range(1, size + 2):
        first[local] += first[local - 1]
    threats = np.empty(first[-1], dtype=np.int64)
    for row in range(len(pairs)):
        for side in range(2 if pairs[row, 1] >= root else 1):
            local = pairs[row, side] - root
            threats[first[local + 1]] = pairs[row, 1 - side]
            first[local + 1] += 1
    return first, threats
