"""An incremental estimate of each case's feasibility. It guides the search and proves nothing.

Each overlap adds a hazard to the threatened region: the chance that the rival's slot is needed,
given that the same rival did not strike before. Hazards are then treated as independent.
"""

from math import exp, log1p

from scenarios.compiled import inner_kernel
from solvers.integrated.program import Program
from solvers.integrated.state import UNBOOKED, Layout, Ledger
from solvers.regions import Regions, both_visited, implies


@inner_kernel
def enter(program: Program, layout: Layout, ledger: Ledger, case: int) -> None:
    """Take a case's slots into account."""
    _index(layout, ledger, case)
    ledger.entered[case] = ledger.stale[case] = True
    for other in range(len(ledger.entered)):
        if _meet(ledger, case, other):
            _charge(program, layout, ledger, min(case, other), max(case, other), 1.0)


@inner_kernel
def withdraw(program: Program, layout: Layout, ledger: Ledger, case: int) -> None:
    """Undo `enter`."""
    if not ledger.entered[case]:
        return
    for other in range(len(ledger.entered)):
        if _meet(ledger, case, other):
            _charge(program, layout, ledger, min(case, other), max(case, other), -1.0)
    ledger.entered[case] = ledger.stale[case] = False
    ledger.hazard[case, :] = 0.0
    ledger.stake[case, :] = 0.0


@inner_kernel
def refresh(program: Program, layout: Layout, ledger: Ledger) -> None:
    """Bring `stake` up to date. Its first column is each case's feasibility."""
    regions, stake, stays = program.regions, ledger.stake, ledger.decision_stays
    for case in range(len(ledger.stale)):
        if not ledger.stale[case]:
            continue
        ledger.stale[case] = False
        for region in range(len(stays)):
            hazard = ledger.hazard[case, region]
            survival = exp(-hazard) if hazard > 1e-12 else 1.0
            stake[case, region] = survival if layout.planned[case, region] else 0.0
            stays[region] = 1.0
        for region in range(len(stays) - 1, 0, -1):
            decision = regions.decision[region]
            stays[decision] -= regions.chance[region] * (1 - stake[case, region])
            if decision == region:
                stake[case, regions.parent[region]] *= max(stays[region], 0.0)
        for region in range(1, len(stays)):
            share = regions.chance[region] / max(stays[regions.decision[region]], 1e-15)
            stake[case, region] *= share * stake[case, regions.parent[region]]


@inner_kernel
def _index(layout: Layout, ledger: Ledger, case: int) -> None:
    begins, ends = 1 << 62, 0
    ledger.first_on[case, :] = -1
    ledger.begins_on[case, :] = begins
    ledger.ends_on[case, :] = ends
    for slot in range(layout.resource.shape[1] - 1, -1, -1):
        resource = layout.resource[case, slot]
        if resource != UNBOOKED:
            start, end = layout.start[case, slot], layout.end[case, slot]
            ledger.next_on[case, slot] = ledger.first_on[case, resource]
            ledger.first_on[case, resource] = slot
            ledger.begins_on[case, resource] = min(start, ledger.begins_on[case, resource])
            ledger.ends_on[case, resource] = max(end, ledger.ends_on[case, resource])
            begins, ends = min(begins, start), max(ends, end)
    ledger.begins[case], ledger.ends[case] = min(begins, ends), ends


@inner_kernel
def _meet(ledger: Ledger, case: int, other: int) -> bool:
    return bool(
        ledger.entered[other]
        and ledger.begins[other] < ledger.ends[case]
        and ledger.begins[case] < ledger.ends[other]
    )


@inner_kernel
def _charge(
    program: Program, layout: Layout, ledger: Ledger, rival: int, case: int, sign: float
) -> None:
    """Add or take back the hazards that `rival` puts on `case`, which may be the same case."""
    regions, pairs = program.regions, ledger.pairs
    seen = 0
    for slot in range(layout.resource.shape[1]):
        resource = layout.resource[case, slot]
        if resource == UNBOOKED:
            continue
        start, end = layout.start[case, slot], layout.end[case, slot]
        if start >= ledger.ends_on[rival, resource] or end <= ledger.begins_on[rival, resource]:
            continue
        other = ledger.first_on[rival, resource]
        while other >= 0 and (rival != case or other < slot):
            if layout.start[rival, other] < end and start < layout.end[rival, other]:
                own, threat = program.slot_region[slot], program.slot_region[other]
                chance = _news(regions, ledger, min(seen, len(pairs)), own, threat)
                if rival == case and chance > 0:
                    chance = both_visited(regions, own, threat) / max(regions.reach[own], 1e-300)
                if chance > 0:
                    pairs[seen % len(pairs), 0], pairs[seen % len(pairs), 1] = own, threat
                    seen += 1
                    ledger.hazard[case, own] -= sign * log1p(-min(chance, 1 - 1e-9))
                    ledger.pressure[program.slot_activity[slot]] += (
                        sign * chance * regions.reach[own]
                    )
                    ledger.stale[case] = True
            other = ledger.next_on[rival, other]


@inner_kernel
def _news(regions: Regions, ledger: Ledger, seen: int, own: int, threat: int) -> float:
    """The chance of `threat`, given that the rival spared the regions that `own` implies."""
    excluded = most_shared = with_reach = 0.0
    for pair in range(seen):
        if implies(regions, own, ledger.pairs[pair, 0]):
            earlier = ledger.pairs[pair, 1]
            if implies(regions, threat, earlier):
                return 0.0
            shared = both_visited(regions, threat, earlier)
            if shared == 0:
                excluded += regions.reach[earlier]
            elif shared > most_shared:
                most_shared, with_reach = shared, regions.reach[earlier]
    alone = float(regions.reach[threat] - most_shared)
    return alone / max(1 - with_reach - excluded, alone, 1e-12)
