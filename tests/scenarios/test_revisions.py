from dataclasses import replace
from random import Random

import pytest

from scenarios.plan import LEAF, Plan
from scenarios.revisions import bookings, revised
from scenarios.scenario import Scenario
from scenarios.schedule import Case, Schedule, Slot
from scenarios.tree import Activity, Sequence

STAFF = Scenario("desk", "s", Activity("A"), {who: {"A": 1, "B": 1} for who in ("Ann", "Bo")})


def day(**slots):
    """Each case lists its slots as (activity, resource, start)."""
    cases = []
    for name, own in slots.items():
        tree = Sequence(tuple(Activity(activity) for activity, _, _ in own))
        booked = tuple(Slot(*each, each[2] + 1) for each in own)
        cases.append(Case(name, Plan((LEAF,) * len(own)), booked, tree=tree))
    return Schedule(STAFF, tuple(cases))


def keys(schedule):
    return [booked.key for booked in bookings(schedule)]


def slots_of(schedule):
    return [booked.slot for booked in bookings(schedule)]


def test_a_booking_keeps_its_key_and_a_new_one_takes_none_that_was_used():
    before = day(x=[("A", "Ann", 0), ("A", "Ann", 10), ("A", "Ann", 20)])
    after = revised(before, day(x=[("A", "Ann", 12), ("A", "Ann", 22)]), 5, slots_of(before)[1:])
    assert (keys(after), after.revision.cancelled) == (["2", "3"], ())
    later = day(x=[("A", "Ann", 25), ("A", "Ann", 30)])
    last = revised(after, later, 15, [slots_of(after)[1], None])
    assert keys(last)[0] == "3"
    assert keys(last)[1] not in keys(before)


def test_running_work_is_not_cancelled_but_a_booking_done_early_is():
    before = day(x=[("A", "Ann", 5), ("B", "Bo", 9)])
    seen = {"x": (Slot("B", "Bo", 0, 1), Slot("A", "Ann", 5, 6))}
    after = revised(before, day(y=[("A", "Bo", 7)]), 5, [None], seen)
    assert [old.slot.activity for old in after.revision.cancelled] == ["B"]


def test_with_nothing_changed_every_booking_keeps_its_key():
    before = day(x=[("A", "Ann", 9), ("B", "Bo", 3), ("A", "Bo", 4)])
    after = revised(before, before, 0, slots_of(before))
    assert (keys(after), after.revision.cancelled) == (keys(before), ())


@pytest.mark.parametrize("seed", range(50))
def test_whoever_misses_revisions_still_ends_with_the_last_one(seed):
    rng = Random(seed)

    def random_day():
        def slot():
            return rng.choice("AB"), rng.choice(["Ann", "Bo"]), rng.randint(0, 12)

        return day(**{name: [slot() for _ in range(rng.randint(0, 4))] for name in "xy"})

    def read(schedule):
        for old in schedule.revision.cancelled if schedule.revision else ():
            seen.pop((old.slot.resource, old.case, old.slot.activity, old.key), None)
        for new in bookings(schedule):
            seen[new.slot.resource, new.case, new.slot.activity, new.key] = new.slot

    seen, schedule = {}, random_day()
    read(schedule)
    for _ in range(3):
        later, old = random_day(), list(bookings(schedule))
        were = [
            rng.choice([None, *(o.slot for o in old if o.slot.activity == slot.activity)])
            for slot in slots_of(later)
        ]
        schedule = revised(schedule, later, 0, were)
        if rng.random() < 0.5:
            read(schedule)
    read(schedule)
    slots = (booked.slot for booked in bookings(replace(schedule, revision=None)))
    assert sorted(seen.values(), key=repr) == sorted(slots, key=repr)
