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


def test_a_round_that_is_done_does_not_lend_its_key_to_the_next():
    before = day(x=[("A", "Ann", 0), ("A", "Ann", 10), ("A", "Ann", 20)])
    after = revised(before, day(x=[("A", "Ann", 12), ("A", "Ann", 22)]), 5, [("x", "A", 1)])
    assert (keys(after), after.revision.cancelled) == (["2", "3"], ())
    log = [("x", "A", 1), ("x", "A", 12)]
    last = revised(after, day(x=[("A", "Ann", 25), ("A", "Ann", 30)]), 15, log)
    assert keys(last)[0] == "3"
    assert keys(last)[1] not in keys(before)


def test_with_nothing_changed_every_booking_keeps_its_key():
    before = day(x=[("A", "Ann", 9), ("B", "Bo", 3), ("A", "Bo", 4)])
    after = revised(before, before, 0)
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
        schedule = revised(schedule, random_day(), 0)
        if rng.random() < 0.5:
            read(schedule)
    read(schedule)
    slots = (booked.slot for booked in bookings(replace(schedule, revision=None)))
    assert sorted(seen.values(), key=repr) == sorted(slots, key=repr)
