"""What can be said of a schedule without a run. Only such outcomes get intervals of no width."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from heapq import heappop, heappush

from scenarios.schedule import Case, Schedule, Slot
from scenarios.tree import Parallel
from scenarios.unrolled import Step, Unrolled
from simulator.options import Policy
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


def find_certainty(schedule: Schedule, policy: Policy = "release") -> Certainty:
    """A case never fails if it cannot leave its plan and no slot can displace one of its own.

    Under `wait` a delay can come from far away, so no case is taken to be safe.
    """
    chances = for_each_case(schedule, lambda case: plan_chances(schedule.unrolled[case]))
    safe = {case for case, chance in enumerate(chances) if not any(chance.leaves.values())}
    if policy == "wait":
        safe.clear()
    never = frozenset(case for case, chance in enumerate(chances) if not chance.stays)
    return Certainty(len(chances), frozenset(safe and _unthreatened(schedule, safe)), never)


def _unthreatened(schedule: Schedule, cases: set[int]) -> set[int]:
    """Those of `cases` in which no slot overlaps one of higher priority that is needed with it."""
    booked = list(zip(schedule.cases, schedule.unrolled, strict=True))
    displaced = _displaced(_possible(case, plan, plan.steps[0]) for case, plan in booked)
    return {case for case in cases - displaced if not _displaces_itself(*booked[case])}


def _displaces_itself(case: Case, plan: Unrolled) -> bool:
    """Slots that are not in parallel either follow or exclude each other."""
    return any(
        _displaced(_possible(case, plan, part) for part in plan.parts(step))
        for step in plan.steps
        if isinstance(step.node, Parallel)
    )


def _possible(case: Case, plan: Unrolled, step: Step) -> list[Slot]:
    return [case.slots[number] for number in step.slots if plan.need[number]]


def _displaced(groups: Iterable[list[Slot]]) -> set[int]:
    """The positions of the groups with a slot that overlaps one of an earlier group."""
    by_resource: defaultdict[str, list[tuple[int, int, int]]] = defaultdict(list)
    for group, slots in enumerate(groups):
        for slot in slots:
            if slot.resource is not None:
                by_resource[slot.resource].append((slot.start, slot.end, group))
    displaced: set[int] = set()
    for times in by_resource.values():
        # Heaps of the started slots by priority, so that thousands are not compared in pairs.
        highest: list[tuple[int, int]] = []
        lowest: list[tuple[int, int]] = []
        for start, end, group in sorted(times):
            heappush(highest, (group, end))
            heappush(lowest, (-group, end))
            while highest[0][1] <= start:
                heappop(highest)
            while -lowest[0][0] > highest[0][0]:
                negated, until = heappop(lowest)
                if until > start:
                    displaced.add(-negated)
    return displaced
