"""What a run leaves undone, and the time that it takes up meanwhile."""

from collections import defaultdict
from collections.abc import Mapping
from math import inf
from typing import NamedTuple

from scenarios.schedule import Schedule, Slot
from simulator.draws import Draws
from simulator.engines.reference import Request, Run
from simulator.engines.route import Route
from simulator.recovery.busy_times import Taken
from simulator.recovery.dispatcher import Remainder
from simulator.waiting.reference import WaitRun


class Unfinished(NamedTuple):
    """A run as recovery finds it."""

    failed: dict[int, Remainder]  # by case
    bookings: defaultdict[str, list[Taken]]  # by resource
    ends: list[int]  # of each case's last needed slot, or its release


class FailuresRun(Run):
    """A run under `release` that leaves out the needed slots that overlap no other needed one.

    They can make nobody fail, so only `started` is incomplete.
    """

    def __init__(self, schedule: Schedule, draws: list[Draws]) -> None:
        super().__init__(schedule, draws, "release")

    def _needed(self, schedule: Schedule) -> list[tuple[Request, Slot]]:
        needed = super()._needed(schedule)
        spans = sorted(
            (slot.resource, slot.start, slot.end, number)
            for number, (_, slot) in enumerate(needed)
            if slot.resource is not None
        )
        contested: set[int] = set()
        busy, until, holder = "", 0, 0
        for resource, start, end, number in spans:
            if resource == busy and start < until:
                contested |= {holder, number}
            if resource != busy or end > until:
                busy, until, holder = resource, end, number
        return [needed[number] for number in sorted(contested)]


def after_release(schedule: Schedule, run: Run, draws: list[Draws]) -> Unfinished:
    """A failed case has stopped at once. Work that it dropped starts afresh."""
    found = Unfinished({}, defaultdict(list), [])
    first_failure = min((failure.time for failure in run.failures if failure), default=inf)
    for position, (case, route) in enumerate(zip(schedule.cases, run.routes, strict=True)):
        ends = {visit.number: case.slots[visit.number].end for visit in route.needed}
        failure = run.failures[position]
        stop = failure.time if failure else schedule.makespan
        if failure:
            done = {number: end for number, end in ends.items() if end <= stop}
            found.failed[position] = _remainder(schedule, position, route, draws, stop, done)
        for slot, time in zip(case.slots, _settled(schedule, position, ends), strict=True):
            if time > first_failure and slot.resource is not None:
                freed = time if time < stop else stop
                found.bookings[slot.resource].append((slot.start, slot.end, freed))
        found.ends.append(max(ends.values(), default=case.release))
    return found


def after_wait(schedule: Schedule, run: WaitRun, draws: list[Draws]) -> Unfinished:
    """A case that leaves its plan has done the slots that do not come after that point."""
    found = Unfinished({}, defaultdict(list), [])
    all_ends: list[dict[int, int]] = [{} for _ in schedule.cases]
    for work in run.work:
        all_ends[work.case][work.number] = work.end
        if (resource := schedule.cases[work.case].slots[work.number].resource) is not None:
            found.bookings[resource].append((work.start, work.end, work.end))
    for position, (case, route) in enumerate(zip(schedule.cases, run.routes, strict=True)):
        ends = all_ends[position]
        if route.leaves:
            remainder = _remainder(schedule, position, route, draws, case.release, ends)
            found.failed[position] = remainder._replace(varies=remainder.process.varies)
        settled = zip(case.slots, _settled(schedule, position, ends), strict=True)
        for number, (slot, time) in enumerate(settled):
            if slot.resource is not None and number not in ends:
                found.bookings[slot.resource].append((slot.start, slot.end, min(time, slot.end)))
        found.ends.append(max(ends.values(), default=case.release))
    return found


def _remainder(
    schedule: Schedule,
    position: int,
    route: Route,
    draws: list[Draws],
    since: int,
    ends: Mapping[int, int],
) -> Remainder:
    slots = schedule.cases[position].slots
    done = {visit.place: ends[visit.number] for visit in route.needed if visit.number in ends}
    served = {slots[number].activity: slots[number].resource for number in ends}
    return Remainder(schedule.processes[position], draws[position], since, done, served)


def _settled(schedule: Schedule, position: int, ends: Mapping[int, int]) -> list[int]:
    """When each slot ends, or proves superfluous: once the needed ones before it have ended."""
    times: list[int] = []
    release = schedule.cases[position].release
    for number, before in enumerate(schedule.unrolled[position].predecessors):
        if number in ends:
            times.append(ends[number])
        elif len(before) == 1:  # as nearly all have, and `max` is slow
            times.append(times[before[0]])
        else:
            times.append(max(map(times.__getitem__, before), default=release))
    return times
