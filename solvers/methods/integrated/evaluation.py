"""An incremental estimate of each case's feasibility. It guides the search and proves nothing.

Each overlap adds a hazard to the threatened region: the chance that the rival's slot is needed,
given that the same rival did not strike before. Hazards are then treated as independent.
"""

from math import exp, log1p

import numpy as np

from scenarios.compiled import inner_kernel
from solvers.methods.integrated.layout import UNBOOKED, Evaluation, Layout
from solvers.methods.integrated.program import Program
from solvers.model.arrays import Flags, Ints
from solvers.model.regions import Regions, both_visited, implies


@inner_kernel
def enter(program: Program, layout: Layout, evaluation: Evaluation, case: int) -> None:
    """Take a case's slots into account."""
    _index(program, layout, evaluation, case)
    _touch(evaluation, case)
    evaluation.entered[case] = True
    for other in range(len(evaluation.entered)):
        if _meet(evaluation, case, other):
            _charge(program, layout, evaluation, min(case, other), max(case, other), 1.0)


@inner_kernel
def withdraw(program: Program, layout: Layout, evaluation: Evaluation, case: int) -> None:
    """Undo `enter`."""
    if not evaluation.entered[case]:
        return
    _touch(evaluation, case)
    for other in range(case + 1, len(evaluation.entered)):
        if _meet(evaluation, case, other):
            _charge(program, layout, evaluation, case, other, -1.0)
    evaluation.entered[case] = evaluation.stale[case] = False
    for region in range(evaluation.hazard.shape[1]):
        evaluation.hazard[case, region] = evaluation.at_risk[case, region] = 0.0
        evaluation.spared[case, region] = 1.0


@inner_kernel
def keep(evaluation: Evaluation) -> None:
    """Make the present figures, which must be refreshed, those that `revert` goes back to."""
    for case in range(len(evaluation.changed)):
        evaluation.changed[case] = False


@inner_kernel
def revert(program: Program, layout: Layout, evaluation: Evaluation, moved: Ints) -> None:
    """Go back to the figures at `keep`. The `moved` cases must be back where they were then."""
    kept = evaluation.kept
    for case in moved:
        _index(program, layout, evaluation, case)
        evaluation.entered[case] = True
    for case in range(len(kept)):
        for region in range(kept.shape[1] if evaluation.changed[case] else 0):
            evaluation.hazard[case, region] = kept[case, region, 0]
            evaluation.spared[case, region] = kept[case, region, 1]
            evaluation.at_risk[case, region] = kept[case, region, 2]
        evaluation.stale[case] = False


@inner_kernel
def _touch(evaluation: Evaluation, case: int) -> None:
    """To be called before a case's figures change."""
    kept = evaluation.kept
    for region in range(0 if evaluation.changed[case] else kept.shape[1]):
        kept[case, region, 0] = evaluation.hazard[case, region]
        kept[case, region, 1] = evaluation.spared[case, region]
        kept[case, region, 2] = evaluation.at_risk[case, region]
    evaluation.changed[case] = evaluation.stale[case] = True


@inner_kernel
def refresh(program: Program, layout: Layout, evaluation: Evaluation) -> None:
    """Bring `at_risk` up to date. Its first column is each case's feasibility."""
    for case in range(len(evaluation.stale)):
        if evaluation.stale[case]:
            evaluation.stale[case] = False
            _refresh_case(program, layout.planned[case], evaluation, case)


@inner_kernel
def _refresh_case(program: Program, planned: Flags, evaluation: Evaluation, case: int) -> None:
    regions, stays, visited = program.regions, evaluation.decision_stays, evaluation.visited
    at_risk, spared = evaluation.at_risk[case], evaluation.spared[case]
    at_risk[0], count = spared[0], 0
    region = program.cases[case].regions
    while region < program.cases[case].regions_end:
        at_risk[region], stays[region] = spared[region] * planned[region], 1.0
        visited[count], count = region, count + 1
        region = region + 1 if planned[region] else regions.after[region]
    for place in range(count - 1, -1, -1):  # unsigned indices spare numba's test for negative ones
        own = np.uint64(visited[place])
        decision = np.uint64(regions.decision[own])
        stays[decision] -= regions.chance[own] * (1 - at_risk[own])
        if decision == own:
            at_risk[np.uint64(regions.parent[own])] *= max(stays[own], 0.0)
    for place in range(count):
        own = np.uint64(visited[place])
        share = regions.chance[own] / max(stays[np.uint64(regions.decision[own])], 1e-15)
        at_risk[own] *= share * at_risk[np.uint64(regions.parent[own])]


@inner_kernel
def _index(program: Program, layout: Layout, evaluation: Evaluation, case: int) -> None:
    begins, ends, count = 1 << 62, 0, 0
    for resource in range(evaluation.first_on.shape[1]):
        evaluation.first_on[case, resource], evaluation.times_on[case, resource] = -1, 0
    for slot in range(layout.resource.shape[1] - 1, -1, -1):
        resource = layout.resource[case, slot]
        if resource != UNBOOKED:
            start, end = layout.start[case, slot], layout.end[case, slot]
            evaluation.next_on[case, slot] = evaluation.first_on[case, resource]
            evaluation.first_on[case, resource] = slot
            evaluation.slot_times[case, slot] = times = _times(start, end, evaluation.stretch_bits)
            evaluation.times_on[case, resource] |= times
            begins, ends = min(begins, start), max(ends, end)
    for slot in range(layout.resource.shape[1]):
        evaluation.booked[case, count] = slot
        count += UNBOOKED < layout.resource[case, slot] < program.nobody
    evaluation.booked[case, count] = -1
    evaluation.begins[case], evaluation.ends[case] = min(begins, ends), ends


@inner_kernel
def _times(start: int, end: int, stretch_bits: int) -> int:
    """A bit for each stretch of time from `start` to `end`. After 62 stretches the bits repeat."""
    first, last = start >> stretch_bits, (end - 1) >> stretch_bits
    times = 0
    for stretch in range(first, min(last + 1, first + 62)):
        times |= 1 << stretch % 62
    return times


@inner_kernel
def _meet(evaluation: Evaluation, case: int, other: int) -> bool:
    return bool(
        evaluation.entered[other]
        and evaluation.begins[other] < evaluation.ends[case]
        and evaluation.begins[case] < evaluation.ends[other]
    )


@inner_kernel
def _charge(
    program: Program, layout: Layout, evaluation: Evaluation, rival: int, case: int, sign: float
) -> None:
    """Add or take back the hazards that `rival` puts on `case`, which may be the same case."""
    regions, pairs = program.regions, evaluation.pairs
    seen = 0
    resources, times = layout.resource[case], evaluation.slot_times[case]
    rival_times = evaluation.times_on[rival]
    for slot in evaluation.booked[case]:
        if slot < 0:
            break
        resource = resources[np.uint64(slot)]
        if not times[np.uint64(slot)] & rival_times[np.uint64(resource)]:
            continue
        start, end = layout.start[case, slot], layout.end[case, slot]
        other = evaluation.first_on[rival, resource]
        while other >= 0 and (rival != case or other < slot):
            if layout.start[rival, other] < end and start < layout.end[rival, other]:
                own, threat = program.slot_region[slot], program.slot_region[other]
                chance = _conditional_chance(
                    regions, evaluation, min(seen, len(pairs)), own, threat
                )
                if rival == case and chance > 0:
                    chance = both_visited(regions, own, threat) / max(regions.reach[own], 1e-300)
                if chance > 0:
                    pairs[seen % len(pairs), 0], pairs[seen % len(pairs), 1] = own, threat
                    seen += 1
                    _touch(evaluation, case)
                    hazard = evaluation.hazard[case, own] - sign * log1p(-min(chance, 1 - 1e-9))
                    evaluation.hazard[case, own] = hazard
                    evaluation.spared[case, own] = exp(-hazard) if hazard > 1e-12 else 1.0
            other = evaluation.next_on[rival, other]


@inner_kernel
def _conditional_chance(
    regions: Regions, evaluation: Evaluation, seen: int, own: int, threat: int
) -> float:
    """The chance of `threat`, given that the rival spared the regions that `own` implies."""
    excluded = most_shared = with_reach = 0.0
    for pair in range(seen):
        if implies(regions, own, evaluation.pairs[pair, 0]):
            earlier = evaluation.pairs[pair, 1]
            if implies(regions, threat, earlier):
                return 0.0
            shared = both_visited(regions, threat, earlier)
            if shared == 0:
                excluded += regions.reach[earlier]
            elif shared > most_shared:
                most_shared, with_reach = shared, regions.reach[earlier]
    alone = float(regions.reach[threat] - most_shared)
    return alone / max(1 - with_reach - excluded, alone, 1e-12)
