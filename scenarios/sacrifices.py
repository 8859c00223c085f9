"""The cases that a schedule gives up on, in a planner's words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import Literal, NamedTuple, get_args

from scenarios.bound import Bound
from scenarios.schedule import TARGET_TOLERANCE, Schedule
from scenarios.tree import Choice, Loop, activities
from scenarios.unrolled import Step, Unrolled

Kind = Literal["not booked", "double-booked", "little chance", "may wait"]
_LIKELY = 0.5 - TARGET_TOLERANCE  # a slot is needed at least as often as not


class Clash(NamedTuple):
    """From `start` on, a case's `slot` shares its resource with `rival`, who goes first."""

    start: int
    slot: int
    resource: str
    rival: str


@dataclass(frozen=True)
class Sacrifice:
    """What is wrong with the case `id`. Its `clashes` are in order of time."""

    id: str
    kind: Kind
    clashes: tuple[Clash, ...] = ()
    stranded: int = 0  # how many slots it has that lead to no end of its process

    def detail(self, schedule: Schedule) -> str:
        """Such as "with case-1 for Doctor 2 at Mon 2027-01-11 08:30 CET". It may be empty."""
        if not self.clashes:
            return "(only some steps are)" if self.stranded else ""
        start, _, resource, rival = self.clashes[0]
        clock, unit = schedule.clock, schedule.scenario.time_unit
        when = clock.text(start) if clock else f"{start:,} {unit}"
        return f"{self._against(rival)} for {resource} at {when}"

    def words(self, schedule: Schedule) -> str:
        return f"{self.kind} {self.detail(schedule)}".rstrip()

    def slot_words(self) -> dict[int, str]:
        """For the number of each slot that it concerns, such as "double-booked with case-1"."""
        if self.stranded:
            return dict.fromkeys(range(self.stranded), "not booked to the end")
        return {clash.slot: f"{self.kind} {self._against(clash.rival)}" for clash in self.clashes}

    def _against(self, rival: str) -> str:
        return f"{'behind' if self.kind == 'may wait' else 'with'} {rival}"


def sacrifices(schedule: Schedule, bound: Bound | None = None) -> tuple[Sacrifice, ...]:
    """The cases that come off badly, in priority order.

    A case is not booked if it has no slots, or no way through its plan. It is double-booked if a
    slot that it is likely to need overlaps one that a case of higher priority is likely to need.
    With a `tolerance` nobody is sent away, and the one that is booked later may wait. Any other
    case that the `bound` calls sacrificed has little chance.
    """
    is_patient = schedule.tolerance is not None
    clashes = _queues(schedule) if is_patient else _clashes(schedule)
    unlucky = set(bound.sacrificed if bound and not is_patient else ())
    plans = {id(plan): plan for plan in schedule.unrolled}
    is_booked = {key: _is_booked(plan) for key, plan in plans.items()}
    found = []
    for position, (case, plan) in enumerate(zip(schedule.cases, schedule.unrolled, strict=True)):
        if not is_booked[id(plan)]:
            found.append(Sacrifice(case.id, "not booked", stranded=len(case.slots)))
        elif position in clashes:
            kind: Kind = "may wait" if is_patient else "double-booked"
            found.append(Sacrifice(case.id, kind, tuple(sorted(clashes[position]))))
        elif position in unlucky:
            found.append(Sacrifice(case.id, "little chance"))
    return tuple(found)


def notes_by_slot(schedule: Schedule) -> dict[tuple[int, int], str]:
    """Such as "double-booked with case-1", by a case's position and a slot's number."""
    positions = {case.id: position for position, case in enumerate(schedule.cases)}
    return {
        (positions[each.id], number): words
        for each in sacrifices(schedule)
        for number, words in each.slot_words().items()
    }


def by_kind(schedule: Schedule, found: Sequence[Sacrifice]) -> dict[str, str]:
    """For each kind that occurs, its first cases by name, with the details of the first few."""
    listed: dict[str, str] = {}
    for kind in get_args(Kind):
        if cases := [each for each in found if each.kind == kind]:
            most, mark = (3, "; ") if cases[0].clashes else (12, ", ")
            named = [f"{each.id} {each.detail(schedule)}".rstrip() for each in cases[:most]]
            named += [each.id for each in cases[most:12]]
            named += [f"and {len(cases) - 12:,} more"] * (len(cases) > 12)
            listed[kind] = mark.join(filter(None, [*named[:most], ", ".join(named[most:])]))
    return listed


def sentences(schedule: Schedule, found: Sequence[Sacrifice]) -> Iterator[str]:
    """Such as "Not booked: case-7, case-9."."""
    return (f"{kind.capitalize()}: {names}." for kind, names in by_kind(schedule, found).items())


def _is_booked(plan: Unrolled) -> bool:
    root = plan.steps[0]
    return _can_finish(plan, root) and bool(root.slots or not activities(root.node))


def _can_finish(plan: Unrolled, step: Step) -> bool:
    """Whether control flow has any chance to get through `step` without leaving the plan."""
    node, parts = step.node, plan.parts(step)
    if isinstance(node, Choice):
        chosen = (part for part, p in zip(step.parts, node.p, strict=True) if p)
        return any(part is not None and _can_finish(plan, plan.steps[part]) for part in chosen)
    if isinstance(node, Loop):
        rounds = range(1, (len(parts) + 1) // 2 + 1)
        fewest = next((number for number in rounds if node.redo_chance(number) < 1), None)
        if fewest is None:
            return False
        parts = parts[: 2 * fewest - 1]
    return all(_can_finish(plan, part) for part in parts)


def _likely_slots(schedule: Schedule) -> dict[str, list[tuple[int, int, int, int]]]:
    """By resource, in order: the start, the case's position, the slot's number and the end."""
    likely: dict[str, list[tuple[int, int, int, int]]] = defaultdict(list)
    for position, (case, plan) in enumerate(zip(schedule.cases, schedule.unrolled, strict=True)):
        for number, (slot, need) in enumerate(zip(case.slots, plan.need, strict=True)):
            if need >= _LIKELY and slot.resource is not None:
                likely[slot.resource].append((slot.start, position, number, slot.end))
    return {resource: sorted(slots) for resource, slots in likely.items()}


def _queues(schedule: Schedule) -> dict[int, list[Clash]]:
    """By the cases' positions, each likely slot that begins during one of another case."""
    found: dict[int, list[Clash]] = defaultdict(list)
    for resource, slots in _likely_slots(schedule).items():
        running: list[tuple[int, int]] = []
        for start, position, number, end in slots:
            while running and running[0][0] <= start:
                heappop(running)
            if (rival := next((at for _, at in running if at != position), None)) is not None:
                found[position].append(Clash(start, number, resource, schedule.cases[rival].id))
            heappush(running, (end, position))
    return found


def _clashes(schedule: Schedule) -> dict[int, list[Clash]]:
    """By the cases' positions, each likely slot that overlaps one of higher priority."""
    found: dict[int, list[Clash]] = defaultdict(list)
    for resource, slots in _likely_slots(schedule).items():
        begun: list[tuple[int, int]] = []  # the highest priority on top
        spared: list[tuple[int, int, int]] = []  # without a clash so far; the lowest on top
        for start, position, number, end in slots:
            while spared and -spared[0][0] > position:
                loser, lost, until = heappop(spared)
                if until > start:
                    found[-loser].append(Clash(start, lost, resource, schedule.cases[position].id))
            while begun and begun[0][1] <= start:
                heappop(begun)
            if begun and (rival := begun[0][0]) < position:
                found[position].append(Clash(start, number, resource, schedule.cases[rival].id))
            else:
                heappush(spared, (-position, number, end))
            heappush(begun, (position, end))
    return found
