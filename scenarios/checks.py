"""The rules that every schedule keeps, whoever wrote it. Overlaps are legal."""

from bisect import bisect_right

from scenarios.errors import InputError, located, suggest
from scenarios.limits import MAX_TIME
from scenarios.process import Process
from scenarios.scenario import Scenario
from scenarios.schedule import Case, Schedule, Slot
from scenarios.unrolled import Unrolled


def check_schedule(schedule: Schedule) -> None:
    """Raise an `InputError` at the first broken rule."""
    seen: set[str] = set()
    for position, (case, plan) in enumerate(zip(schedule.cases, schedule.unrolled, strict=True)):
        with located(f"cases[{position}] ({case.id!r})"):
            if case.id in seen:
                raise InputError("an earlier case has this id. Give each case its own.")
            seen.add(case.id)
            _check_case(schedule.scenario, case, plan)
            _check_same_resource(schedule.scenario.process_of(case), case)
            _check_stay(case, schedule.max_stay)
    latest = max((max(case.end, case.deadline or 0) for case in schedule.cases), default=0)
    if latest > MAX_TIME:
        raise InputError(f"time {latest} is over {MAX_TIME:,}, the limit. Use a larger time unit.")
    if schedule.clock and latest > schedule.clock.last_time:
        raise InputError(f"time {latest} is thousands of years away. Check the time unit.")


def _check_case(scenario: Scenario, case: Case, plan: Unrolled) -> None:
    if tuple(slot.activity for slot in case.slots) != plan.activities:
        raise InputError("the slots do not match the plan. Give each planned activity one slot.")
    if case.deadline is not None and case.deadline < case.release:
        raise InputError(
            f"the deadline {case.deadline} is before the release {case.release}. Move one of them."
        )
    process = scenario.process_of(case)
    for slot, before in zip(case.slots, plan.predecessors, strict=True):
        if fault := _resource_fault(scenario, process, slot) or _timing_fault(case, slot, before):
            who = "" if slot.resource is None else f" on {slot.resource!r}"
            raise InputError(f"{slot.activity!r}{who} at [{slot.start}, {slot.end}) {fault}")


def _check_same_resource(process: Process, case: Case) -> None:
    for group in process.same_resource:
        booked = dict.fromkeys(slot.resource for slot in case.slots if slot.activity in group)
        if len(booked) > 1:
            raise InputError(
                f"the slots of {', '.join(map(repr, group))} must go to one resource, but are on "
                f"{' and '.join(map(repr, booked))}. Give them all to one."
            )


def _check_stay(case: Case, max_stay: int | None) -> None:
    if max_stay is not None and case.end - case.start > max_stay:
        raise InputError(
            f"its slots run from {case.start} to {case.end}, which is longer than the max_stay of "
            f"{max_stay}. Move them closer together."
        )


def _resource_fault(scenario: Scenario, process: Process, slot: Slot) -> str | None:
    if slot.activity in process.waits:
        if slot.resource is not None:
            return "is a wait, which takes nobody. Set its resource to null."
        if slot.end - slot.start != (duration := process.waits[slot.activity]):
            return f"is a wait of {duration}. Set its end to {slot.start + duration}."
        return None
    able = process.durations[slot.activity]
    if slot.resource is None:
        return f"has no resource, but is no wait. {suggest('', able)}"
    if slot.resource not in able:
        return f"is on a resource that cannot do it. {suggest(slot.resource, able)}"
    duration = able[slot.resource]
    if slot.end - slot.start != duration:
        return (
            f"lasts {slot.end - slot.start}, but this resource takes {duration}. "
            f"Set its end to {slot.start + duration}."
        )
    windows = scenario.unavailable.get(slot.resource, ())
    following = bisect_right(windows, slot.start, key=lambda window: window[1])
    if following < len(windows) and windows[following][0] < slot.end:
        start, end = windows[following]
        return f"overlaps the resource's unavailable window [{start}, {end}). Move it outside."
    return None


def _timing_fault(case: Case, slot: Slot, predecessors: tuple[int, ...]) -> str | None:
    if slot.start < case.release:
        return f"starts before the case's release. Start it at {case.release} or later."
    if case.deadline is not None and slot.end > case.deadline:
        return f"ends after the case's deadline. End it by {case.deadline}."
    for earlier in (case.slots[number] for number in predecessors):
        if slot.start < earlier.end:
            return (
                f"breaks precedence: it starts before {earlier.activity!r} ends. "
                f"Start it at {earlier.end} or later."
            )
    return None
