"""What can be said of a schedule without a run. Only such outcomes get intervals of no width."""

from dataclasses import dataclass

from scenarios.schedule import Schedule
from simulator.plans import for_each_case, plan_chances


@dataclass(frozen=True)
class Certainty:
    """The positions of the cases that are feasible in every run, and in none."""

    cases: int
    always: frozenset[int]
    never: frozenset[int]

    @property
    def span(self) -> tuple[int, int]:
        """Limits to the number of feasible cases in a run."""
        return len(self.always), self.cases - len(self.never)


def find_certainty(schedule: Schedule) -> Certainty:
    """A case never fails if it cannot leave its plan and no slot can displace one of its own."""
    chances = for_each_case(schedule, plan_chances)
    safe = {case for case, chance in enumerate(chances) if not any(chance.leaves.values())}
    never = frozenset(case for case, chance in enumerate(chances) if not chance.stays)
    return Certainty(len(chances), frozenset(safe and _unthreatened(schedule, safe)), never)


def _unthreatened(schedule: Schedule, cases: set[int]) -> set[int]:
    """Those of `cases` in which no slot overlaps one of higher priority that is needed with it."""
    possible = sorted(
        (slot.resource, slot.start, slot.end, case, number)
        for case, (booked, plan) in enumerate(zip(schedule.cases, schedule.unrolled, strict=True))
        for number, slot in enumerate(booked.slots)
        if plan.need[number]
    )
    remaining = set(cases)
    running: list[tuple[str, int, tuple[int, int]]] = []
    for resource, start, end, case, number in possible:
        running = [rival for rival in running if rival[0] == resource and rival[1] > start]
        for _, _, rival in running:
            (winner, first), (loser, second) = sorted([rival, (case, number)])
            if winner != loser or not schedule.unrolled[loser].exclusive(first, second):
                remaining.discard(loser)
        if not remaining:
            break
        running.append((resource, end, (case, number)))
    return remaining
