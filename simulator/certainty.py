"""What can be said of a schedule without a run. Only such outcomes get intervals of no width."""

from collections import defaultdict
from dataclasses import dataclass

from scenarios.schedule import Schedule
from scenarios.tree import Choice, Loop
from scenarios.unrolled import Step, Unrolled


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


@dataclass(frozen=True)
class PlanChances:
    """The chance of staying within a plan, and of first leaving it (from the left) at each node."""

    stays: float
    leaves: dict[int, float]  # by index in `walk(tree)`


def find_certainty(schedule: Schedule) -> Certainty:
    """A case never fails if it cannot leave its plan and no slot can displace one of its own."""
    chances = case_chances(schedule)
    safe = {case for case, chance in enumerate(chances) if not any(chance.leaves.values())}
    never = frozenset(case for case, chance in enumerate(chances) if not chance.stays)
    return Certainty(len(chances), frozenset(safe and _unthreatened(schedule, safe)), never)


def case_chances(schedule: Schedule) -> list[PlanChances]:
    """The chances of each case's plan. Cases that share a plan share one object."""
    distinct = {id(plan): plan for plan in schedule.unrolled}
    chances = {key: _plan_chances(plan) for key, plan in distinct.items()}
    return [chances[id(plan)] for plan in schedule.unrolled]


def _plan_chances(plan: Unrolled) -> PlanChances:
    leaves: defaultdict[int, float] = defaultdict(float)

    def through(step: Step, arriving: float) -> float:
        node = step.node
        if isinstance(node, Choice):
            branches = list(zip(node.p, step.parts, strict=True))
            leaves[step.index] += arriving * sum(p for p, part in branches if part is None)
            return sum(
                through(plan.steps[part], arriving * p) for p, part in branches if part is not None
            )
        done = 0.0
        for position, part in enumerate(plan.parts(step)):
            arriving = through(part, arriving)
            if isinstance(node, Loop) and position % 2 == 0:
                done, arriving = done + arriving * (1 - node.q), arriving * node.q
        if isinstance(node, Loop):
            leaves[step.index] += arriving
            return done
        return arriving

    return PlanChances(through(plan.steps[0], 1.0), dict(leaves))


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
