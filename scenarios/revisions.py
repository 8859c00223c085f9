"""Which booking of a re-planned schedule is which of the schedule before it.

A booking is known by its case, its activity and a key. It keeps these when it moves in time, to
another resource or to another place in the plan, so calendars can update its event.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from immutabledict import immutabledict

from scenarios.schedule import Booked, Revision, Schedule, Slot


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
    earlier: Schedule,
    later: Schedule,
    now: int,
    were: Sequence[Slot | None],
    seen: Mapping[str, tuple[Slot, ...]] = immutabledict(),
) -> Schedule:
    """`later` as the next revision of `earlier`, made at `now` on the same clock.

    `were` has, for each of its slots, what that was in `earlier`, or None if it is new. `seen` is
    each case's work so far.
    """
    before = earlier.revision or Revision(0, 0)
    number = before.number + 1
    open_: dict[tuple[str, Slot | None], list[Booked]] = defaultdict(list)
    for old in bookings(earlier):
        open_[old.case, old.slot].append(old)
    new = list(zip(bookings(replace(later, revision=None)), were, strict=True))
    # Alternatives may stem from one booking, which then goes to one that has not moved.
    origins: dict[int, Booked] = {}
    for position in sorted(range(len(new)), key=lambda at: new[at][0].slot != new[at][1]):
        booked, was = new[position]
        if same := open_[booked.case, was]:
            origins[position] = same.pop(0)

    keys: dict[str, list[str]] = defaultdict(list)
    live = set()
    for position, (booked, _) in enumerate(new):
        key = origins[position].key if position in origins else f"{booked.key}.{number}"
        keys[booked.case].append(key)
        live.add((booked.case, booked.slot.activity, key, booked.slot.resource))
    # Work that is running has its booking still. Earlier cancellations stay, for whoever has
    # missed a revision.
    running = {
        (case, s.activity, s.resource) for case, own in seen.items() for s in own if s.end > now
    }
    cancelled = tuple(
        old
        for old in (*before.cancelled, *bookings(earlier))
        if old.slot.resource is not None
        and old.slot.end > now
        and (old.case, old.slot.activity, old.key, old.slot.resource) not in live
        and not (
            old.slot.start <= now and (old.case, old.slot.activity, old.slot.resource) in running
        )
    )
    listed = {case: tuple(own) for case, own in keys.items()}
    return replace(later, revision=Revision(number, now, listed, cancelled, seen))
