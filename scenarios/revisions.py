"""Which booking of a re-planned schedule is which of the schedule before it.

A booking is known by its case, its activity and a key. It keeps these when it moves in time, to
another resource or to another place in the plan, so calendars can update its event.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from scenarios.schedule import Booked, Revision, Schedule

_Work = tuple[str, str]  # a case's id and an activity


def bookings(schedule: Schedule) -> Iterator[Booked]:
    """Every slot, in priority order. Unless it was revised, its key counts its activity's slots."""
    stored = schedule.revision.keys if schedule.revision else {}
    for case in schedule.cases:
        seen = Counter[str]()
        for number, slot in enumerate(case.slots):
            seen[slot.activity] += 1
            key = stored[case.id][number] if case.id in stored else str(seen[slot.activity])
            yield Booked(case.id, key, slot)


def revised(
    earlier: Schedule, later: Schedule, now: int, begun: Iterable[tuple[str, str, int]] = ()
) -> Schedule:
    """`later` as the next revision of `earlier`, made at `now` on the same clock.

    `begun` has the case, the activity and the real start of all work so far. Its bookings are
    history, and are not taken for the next round of the same activity.
    """
    before = earlier.revision or Revision(0, 0)
    number = before.number + 1
    open_: dict[_Work, list[Booked]] = defaultdict(list)
    for old in bookings(earlier):
        open_[old.case, old.slot.activity].append(old)
    new = list(bookings(replace(later, revision=None)))
    origins: dict[int, Booked] = {}
    for position, booked in enumerate(new):
        same = open_[booked.case, booked.slot.activity]
        if kept := next((old for old in same if old.slot == booked.slot), None):
            origins[position] = kept
            same.remove(kept)
    withdrawn = list(before.cancelled)
    for case, activity, start in sorted(begun, key=lambda work: work[2]):
        used = _take_first(open_[case, activity]) if start >= before.now else None
        if used and used.slot.start >= now:  # done ahead of its time, which is now free
            withdrawn.append(used)
    for position, booked in sorted(enumerate(new), key=lambda item: item[1].slot.start):
        same = open_[booked.case, booked.slot.activity]
        if position not in origins and (moved := _take_first(same)):
            origins[position] = moved
            if moved.slot.resource != booked.slot.resource:
                withdrawn.append(moved)
    withdrawn += (old for dropped in open_.values() for old in dropped)

    keys: dict[str, list[str]] = defaultdict(list)
    live = set()
    for position, booked in enumerate(new):
        key = origins[position].key if position in origins else f"{booked.key}.{number}"
        keys[booked.case].append(key)
        live.add((booked.case, booked.slot.activity, key, booked.slot.resource))
    # Earlier cancellations stay, for whoever has missed a revision.
    cancelled = tuple(
        old
        for old in withdrawn
        if old.slot.resource is not None
        and old.slot.end > now
        and (old.case, old.slot.activity, old.key, old.slot.resource) not in live
    )
    listed = {case: tuple(own) for case, own in keys.items()}
    return replace(later, revision=Revision(number, now, listed, cancelled))


def _take_first(candidates: list[Booked]) -> Booked | None:
    first = min(candidates, key=lambda booked: booked.slot.start, default=None)
    if first:
        candidates.remove(first)
    return first
