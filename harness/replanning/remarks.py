"""What a planner must be told of a re-plan, beside its figures."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from harness.results.text import moment
from scenarios.calendars.horizon import hours_known_until
from scenarios.progress.day import Day
from scenarios.progress.work_log import Work
from scenarios.scenario import Window
from scenarios.schedule import Schedule

_MOST_NAMED = 12


def named(names: Iterable[str]) -> str:
    listed = list(dict.fromkeys(names))
    more = f" and {len(listed) - _MOST_NAMED:,} more" * (len(listed) > _MOST_NAMED)
    return ", ".join(listed[:_MOST_NAMED]) + more


def on_outages(earlier: Schedule, outages: Iterable[tuple[str, Window]], now: int) -> Iterator[str]:
    for resource, (_, end) in outages:
        if end <= now:
            yield (
                f"The outage of {resource} ended at {moment(end, earlier)}, before `now`, so it "
                "changes nothing. A time without a date lies on the schedule's first day."
            )


def on_the_log(earlier: Schedule, rows: Sequence[Work], day: Day, now: int) -> Iterator[str]:
    if earlier.probability is not None:
        yield "The schedule's probability is not kept: the new target is an expected number."
    doubtful = {name: each.doubts for name, each in day.standings.items() if each.doubts}
    for name, doubts in list(doubtful.items())[:_MOST_NAMED]:
        yield (
            f"The process cannot explain the log of {name}: {'; '.join(dict.fromkeys(doubts))}. "
            f"If that is wrong, correct its rows, or take it out with `absent={name!r}`."
        )
    if others := list(doubtful)[_MOST_NAMED:]:
        yield f"Nor can it explain the logs of {named(others)}."
    if strangers := named(row.case for row in rows if row.case not in day.seen):
        yield (
            f"The log has cases that are not on the list: {strangers}. They only keep people busy. "
            "To book what is left of them, add them to `cases`."
        )
    scenario = earlier.scenario
    staff = (row.resource for row in rows if row.resource and row.activity not in scenario.waits)
    if unknown := named(repr(who) for who in staff if who not in scenario.resources):
        yield (
            f"The log names people that the schedule lacks: {unknown}. "
            "Their work is taken as done by whoever was booked for it."
        )
    awaited = [case for case in day.open if not case.work]
    slots = ((case.request.id, leaf.slot) for case in awaited for leaf in case.rest.leaves())
    if late := named(name for name, slot in slots if slot and slot.start < now):
        yield (
            f"Not begun though their time has come, and so booked again: {late}. "
            "If they will not come, name them with `absent`."
        )


def on_the_outcome(
    earlier: Schedule, day: Day, later: Schedule, lost: Collection[str]
) -> Iterator[str]:
    pairs = list(zip(day.open, later.cases, strict=True))
    if undue := named(new.id for old, new in pairs if old.request.deadline != new.deadline):
        yield f"These can no longer keep their deadline, and are booked without it: {undue}."
    lowered = (new.id for old, new in pairs if old.request.min_feasibility != new.min_feasibility)
    if under := named(lowered):
        yield f"These can no longer have their minimum feasibility: {under}."
    if earlier.max_stay != later.max_stay:
        yield "Some case no longer fits into the longest stay, so that limit is given up."
    if limit := earlier.max_stay:
        stays = (
            (new.id, new.end - (old.work or new.slots)[0].start) for old, new in pairs if new.slots
        )
        if long := named(name for name, stay in stays if stay > limit):
            yield f"Counted from their arrival, these may stay too long: {long}."
    changed = (
        new.id
        for old, new in pairs
        for group in later.scenario.same_resource
        if (begun := {slot.resource for slot in old.work if slot.activity in group})
        and {slot.resource for slot in new.slots if slot.activity in group} - begun
    )
    if handed_over := named(changed):
        cause = "is lost" if lost else "cannot go on"
        yield f"These go to somebody else, as the one whom they began with {cause}: {handed_over}."


def on_the_hours(earlier: Schedule, later: Schedule) -> Iterator[str]:
    """A schedule holds no calendar, only the windows of some weeks."""
    known = earlier.clock and hours_known_until(earlier.scenario, earlier.clock)
    if known and (beyond := named(c.id for c in later.cases if c.slots and c.end > known)):
        yield (
            f"The schedule has working hours only until about {moment(known, later)}, so these "
            f"may be booked outside them: {beyond}. Solve for them anew, with a later `start`."
        )
