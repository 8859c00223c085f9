"""What a run leaves undone, and the time that it takes up meanwhile."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from scenarios.schedule import Schedule
from simulator.draws import Draws
from simulator.engines.reference import Run
from simulator.engines.route import Route
from simulator.recovery.dispatcher import Booking, Remainder
from simulator.waiting.reference import WaitRun


class Unfinished(NamedTuple):
    """A run as recovery finds it."""

    failed: dict[int, Remainder]  # by case
    bookings: list[Booking]
    ends: list[int]  # of each case's last needed slot, or its release


def after_release(schedule: Schedule, run: Run, draws: list[Draws]) -> Unfinished:
    """A failed case has stopped at once. Work that it dropped starts afresh."""
    found = Unfinished({}, [], [])
    for position, (case, route) in enumerate(zip(schedule.cases, run.routes, strict=True)):
        ends = {visit.number: case.slots[visit.number].end for visit in route.needed}
        failure = run.failures[position]
        stop = failure.time if failure else schedule.makespan
        if failure:
            done = {number: end for number, end in ends.items() if end <= stop}
            found.failed[position] = _remainder(schedule, position, route, draws, stop, done)
        found.bookings.extend(
            Booking(min(time, stop), slot.resource, (slot.start, slot.end))
            for slot, time in zip(case.slots, _settled(schedule, position, ends), strict=True)
            if slot.resource is not None
        )
        found.ends.append(max(ends.values(), default=case.release))
    return found


def after_wait(schedule: Schedule, run: WaitRun, draws: list[Draws]) -> Unfinished:
    """A case that leaves its plan has done the slots that do not come after that point."""
    found = Unfinished({}, [], [])
    all_ends: list[dict[int, int]] = [{} for _ in schedule.cases]
    for work in run.work:
        all_ends[work.case][work.number] = work.end
        if (resource := schedule.cases[work.case].slots[work.number].resource) is not None:
            found.bookings.append(Booking(work.end, resource, (work.start, work.end)))
    for position, (case, route) in enumerate(zip(schedule.cases, run.routes, strict=True)):
        ends = all_ends[position]
        if route.leaves:
            remainder = _remainder(schedule, position, route, draws, case.release, ends)
            found.failed[position] = remainder._replace(varies=remainder.process.varies)
        settled = zip(case.slots, _settled(schedule, position, ends), strict=True)
        found.bookings.extend(
            Booking(time, slot.resource, (slot.start, slot.end))
            for number, (slot, time) in enumerate(settled)
            if slot.resource is not None and number not in ends
        )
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


def _settled(schedule: Schedule, position: int, ends: Mapping[int, int]) -> Iterator[int]:
    """When each slot ends, or proves superfluous: once the needed ones before it have ended."""
    times: list[int] = []
    release = schedule.cases[position].release
    for number, before in enumerate(schedule.unrolled[position].predecessors):
        times.append(ends.get(number) or max(map(times.__getitem__, before), default=release))
        yield times[-1]
