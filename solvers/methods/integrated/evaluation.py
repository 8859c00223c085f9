"""An incremental estimate of each case's feasibility. It guides the search and proves nothing.

Each overlap adds a hazard to the threatened region: the chance that the rival's slot is needed,
given that the same rival did not strike before. Hazards are then treated as independent.
"""

from math import exp, log1p

from scenarios.compiled import inner_kernel
from solvers.methods.integrated.layout import UNBOOKED, Evaluation, Layout
from solvers.methods.integrated.program import Program
from solvers.model.regions import Regions, both_visited, implies


@inner_kernel
def enter(program: Program, layout: Layout, evaluation: Evaluation, case: int) -> None:
    """Take a case's slots into account."""
    _index(layout, evaluation, case)
    evaluation.entered[case] = evaluation.stale[case] = True
    for other in range(len(evaluation.entered)):
        if _meet(evaluation, case, other):
            _charge(program, layout, evaluation, min(case, other), max(case, other), 1.0)


@inner_kernel
def withdraw(program: Program, layout: Layout, evaluation: Evaluation, case: int) -> None:
    """Undo `enter`."""
    if not evaluation.entered[case]:
        return
    for other in range(len(evaluation.entered)):
        if _meet(evaluation, case, other):
            _charge(program, layout, evaluation, min(case, other), max(case, other), -1.0)
    evaluation.entered[case] = evaluation.stale[case] = False
    evaluation.hazard[case, :] = 0.0
    evaluation.at_risk[case, :] = 0.0


@inner_kernel
def refresh(program: Program, layout: Layout, evaluation: Evaluation) -> None:
    """Bring `at_risk` up to date. Its first column is each case's feasibility."""
    regions, at_risk, stays = program.regions, evaluation.at_risk, evaluation.decision_stays
    for case in range(len(evaluation.stale)):
        if not evaluation.stale[case]:
            continue
        evaluation.stale[case] = False
        first, last = program.cases[case].regions, program.cases[case].regions_end
        at_risk[case, 0] = _survival(layout, evaluation, case, 0)
        for region in range(first, last):
            at_risk[case, region], stays[region] = _survival(layout, evaluation, case, region), 1.0
        for region in range(last - 1, first - 1, -1):
            decision = regions.decision[region]
            stays[decision] -= regions.chance[region] * (1 - at_risk[case, region])
            if decision == region:
                at_risk[case, regions.parent[region]] *= max(stays[region], 0.0)
        for region in range(first, last):
            share = regions.chance[region] / max(stays[regions.decision[region]], 1e-15)
            at_risk[case, region] *= share * at_risk[case, regions.parent[region]]


@inner_kernel
def _survival(layout: Layout, evaluation: Evaluation, case: int, region: int) -> float:
    hazard = evaluation.hazard[case, region]
    return (exp(-hazard) if hazard > 1e-12 else 1.0) if layout.planned[case, region] else 0.0


@inner_kernel
def _index(layout: Layout, evaluation: Evaluation, case: int) -> None:
    begins, ends = 1 << 62, 0
    evaluation.first_on[case, :] = -1
    evaluation.begins_on[case, :] = begins
    evaluation.ends_on[case, :] = ends
    for slot in range(layout.resource.shape[1] - 1, -1, -1):
        resource = layout.resource[case, slot]
        if resource != UNBOOKED:
            start, end = layout.start[case, slot], layout.end[case, slot]
            evaluation.next_on[case, slot] = evaluation.first_on[case, resource]
            evaluation.first_on[case, resource] = slot
            evaluation.begins_on[case, resource] = min(start, evaluation.begins_on[case, resource])
            evaluation.ends_on[case, resource] = max(end, evaluation.ends_on[case, resource])
            begins, ends = min(begins, start), max(ends, end)
    evaluation.begins[case], evaluation.ends[case] = min(begins, ends), ends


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
    for slot in range(layout.resource.shape[1]):
        resource = layout.resource[case, slot]
        if resource == UNBOOKED or resource == program.nobody:
            continue
        start, end = layout.start[case, slot], layout.end[case, slot]
        if (
            start >= evaluation.ends_on[rival, resource]
            or end <= evaluation.begins_on[rival, resource]
        ):
            continue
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
                    evaluation.hazard[case, own] -= sign * log1p(-min(chance, 1 - 1e-9))
                    evaluation.congestion[program.slot_activity[slot]] += (
                        sign * chance * regions.reach[own]
                    )
                    evaluation.stale[case] = True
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
