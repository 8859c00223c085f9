"""Brackets one case's feasibility by branching on its own decisions.

With the case's visited regions fixed, its rivals are independent, and the chance that one avoids
all threatened regions is one pass over its plan, which is kept up to date as regions are added.
A partial outcome that is not worth following lies between that chance and what is left of it if
the decisions still open do their worst.
"""

from typing import NamedTuple

import numpy as np

from scenarios.compiled import inner_kernel, kernel
from solvers.feasibility.exposure import Exposure, expose
from solvers.feasibility.threats import SlotTable, contested_regions, threatened_regions
from solvers.model.arrays import Flags, Floats, Ints
from solvers.model.regions import Regions

EXACT = 1e-13
# Sizes of scratch arrays and a rough cost, picked by hand. They can only widen a bracket.
_MOST_THREATS = 1 << 20
_STEPS_A_THREAT = 10  # to find, sort and weigh it
_TRAIL_LENGTH = 1 << 21


class Workspace(NamedTuple):
    """One thread's scratch arrays."""

    pairs: Ints
    marks: Ints  # by region, -1 between uses
    exposed: Floats  # by decision, 0 between uses
    # avoids[2r]: the chance that a visit of region r visits nothing blocked.
    # avoids[2d + 1]: the same for decision d.
    avoids: Floats
    trail_place: Ints  # with `trail_value`: the changes to `avoids`, for undoing
    trail_value: Floats


def new_workspace(regions: Regions) -> Workspace:
    return Workspace(
        np.empty((_MOST_THREATS, 2), dtype=np.int64),
        np.full(len(regions.parent), -1),
        np.zeros(len(regions.parent)),
        np.ones(2 * len(regions.parent)),
        np.empty(_TRAIL_LENGTH, dtype=np.int64),
        np.empty(_TRAIL_LENGTH),
    )


@kernel
def bracket_cases(
    regions: Regions,
    roots: Ints,
    slots: SlotTable,
    cases: Ints,
    allowance: int,
    space: Workspace,
    brackets: Floats,
) -> int:
    """Narrow the rows of `brackets` for `cases`, in about `allowance` steps each. Gives the sum."""
    steps = 0
    affordable = space.pairs[: allowance // _STEPS_A_THREAT + 1]
    for case in cases:
        count = threatened_regions(regions, slots, case, affordable, space.marks, 4 * allowance)
        pairs = affordable[:count] if count >= 0 else contested_regions(slots, case)
        exposure = expose(regions, roots[case], pairs, space.marks, space.exposed)
        brackets[case, 1] = min(brackets[case, 1], exposure.stays[0])
        negligible, left = 1e-2, allowance
        while count >= 0 and brackets[case, 1] - brackets[case, 0] > EXACT:
            lower, upper, work = _enumerate(regions, exposure, negligible, left, space)
            left -= work
            if left < 0:
                break
            brackets[case, 0] = max(brackets[case, 0], lower)
            brackets[case, 1] = min(brackets[case, 1], upper)
            if left < 2 * work or negligible < 1e-30:
                break  # a finer pass would not finish
            negligible /= 6
        if brackets[case, 0] == 0:  # no pass may have finished, but one without branching will
            lower, _, _ = _enumerate(regions, exposure, np.inf, allowance, space)
            brackets[case, 0] = max(0.0, lower)
        steps += allowance - left + _STEPS_A_THREAT * len(pairs)
    return steps


@kernel
def _enumerate(
    regions: Regions, case: Exposure, negligible: float, allowance: int, space: Workspace
) -> tuple[float, float, int]:
    """Depth first through the outcomes, leaving those that can change less than `negligible`."""
    root, size = case.root, len(case.stays)
    visited = np.zeros(size, dtype=np.bool_)
    undecided = np.empty(size, dtype=np.int64)
    # A level: its decision, where that stood in `undecided`, the branch taken (0: the quiet ones),
    # and how long `undecided` and the trail were. Then its mass, survival and open risk.
    levels = np.empty((size + 1, 5), dtype=np.int64)
    figures = np.empty((size + 1, 3))
    depth = waiting = trail = work = 0
    lower = upper = risk = 0.0
    mass, survival, entering = case.stays[0], 1.0, 0
    while work <= allowance:
        if entering >= 0:
            visited[entering] = True
            before = trail
            survival, trail = _suffer(regions, case, entering, visited, survival, space, trail)
            work += trail - before + case.first_threat[entering + 1] - case.first_threat[entering]
            work += allowance if survival < 0 else 0
            child = entering + 1
            while root + child < regions.after[root + entering]:
                if regions.decision[root + child] == root + child and case.decision_risk[child] > 0:
                    undecided[waiting] = child
                    waiting += 1
                    risk += case.decision_risk[child]
                child = regions.after[root + child] - root
                work += 1
        work += 4 + 2 * waiting
        worst = survival
        for place in range(waiting):
            worst *= case.decision_spared[undecided[place]]
        worst = max(worst, survival - risk) if waiting else survival
        if mass * (survival - worst) <= negligible:
            upper += mass * survival
            lower += mass * worst
        else:
            place = 0
            for other in range(1, waiting):
                if case.decision_risk[undecided[other]] > case.decision_risk[undecided[place]]:
                    place = other
            decision = undecided[place]
            waiting -= 1
            undecided[place] = undecided[waiting]
            for column, figure in enumerate((decision, place, 0, waiting, trail)):
                levels[depth, column] = figure  # setting a whole row takes seconds to compile
            mass /= case.decision_stays[decision]
            risk = max(0.0, risk - case.decision_risk[decision])
            figures[depth, 0], figures[depth, 1], figures[depth, 2] = mass, survival, risk
            depth += 1
            mass, entering = mass * max(0.0, case.quiet[decision]), -1
            continue
        entering = -1
        while depth > 0 and entering < 0:
            decision, place, branch, waiting, kept = levels[depth - 1]
            trail = _undo(space, trail, kept)
            if branch > 0:
                visited[branch] = False
            entering = _next_branch(regions, case, decision, branch)
            if entering >= 0:
                levels[depth - 1, 2] = entering
                mass, survival, risk = figures[depth - 1]
                mass *= regions.chance[root + entering] * case.stays[entering]
            else:
                undecided[waiting] = undecided[place]
                undecided[place] = decision
                depth -= 1
        if entering < 0:
            break
    _undo(space, trail, 0)
    return lower, upper, work


@inner_kernel
def _next_branch(regions: Regions, case: Exposure, decision: int, branch: int) -> int:
    """The decision's next risky region after `branch`, or -1."""
    root = case.root
    branch = regions.after[root + branch] - root if branch > 0 else decision
    while branch < len(case.stays) and regions.decision[root + branch] == root + decision:
        if case.stays[branch] > 0:
            return branch
        branch = regions.after[root + branch] - root
    return -1


@inner_kernel
def _suffer(
    regions: Regions,
    case: Exposure,
    local: int,
    visited: Flags,
    survival: float,
    space: Workspace,
    trail: int,
) -> tuple[float, int]:
    """Block the regions that threaten `local`. Gives the new survival, or -1 if out of trail."""
    avoids = space.avoids
    for threat in range(case.first_threat[local], case.first_threat[local + 1]):
        region = case.threats[threat]
        if region >= case.root:
            if visited[region - case.root]:
                return 0.0, trail
            continue
        factor = 0.0
        while avoids[2 * region] > 0:
            if trail + 2 > len(space.trail_place):
                return -1.0, trail
            old = avoids[2 * region]
            space.trail_place[trail], space.trail_value[trail] = 2 * region, old
            trail += 1
            avoids[2 * region] = old * factor
            if regions.parent[region] < 0:
                survival *= factor
                break
            place = 2 * regions.decision[region] + 1
            if avoids[place] <= 0:
                break
            space.trail_place[trail], space.trail_value[trail] = place, avoids[place]
            trail += 1
            left = max(0.0, avoids[place] - regions.chance[region] * old * (1 - factor))
            factor, avoids[place] = left / avoids[place], left
            region = regions.parent[region]
    return survival, trail


@inner_kernel
def _undo(space: Workspace, trail: int, kept: int) -> int:
    for change in range(trail - 1, kept - 1, -1):
        space.avoids[space.trail_place[change]] = space.trail_value[change]
    return kept
