"""Seeded schedules with all that the policy `wait` has to deal with."""

from dataclasses import replace

from scenarios.checks import check_schedule
from scenarios.scenario import CaseType, Scenario
from scenarios.schedule import Case, Schedule, Slot
from scenarios.spread import Spread
from scenarios.tree import Activity, Sequence
from scenarios.unrolled import unroll
from tests.support.generate import random_plan, random_tree
from tests.support.mixed import by_round


def random_spread(rng):
    if rng.random() < 0.5:
        return Spread(cv=rng.choice([None, 0.3, 2.0]))
    ranks = [0, *sorted(rng.random() for _ in range(rng.randint(0, 3))), 1]
    times = sorted(rng.choice([0, 1, 2, 2, 3.5, 5, 12]) for _ in ranks)
    return Spread(quantiles=tuple(zip(ranks, times, strict=True)))


def timed_schedule(rng, cases=4, leaves=5, resources=2, slack=2):
    """Has overlaps, ties, windows, releases, deadlines, the wait W, and types with own trees."""
    names = [f"R{number}" for number in range(resources)]

    def tables():
        return (
            {name: {activity: rng.randint(1, 3) for activity in "ABC"} for name in names},
            {name: {activity: random_spread(rng) for activity in "ABC"} for name in names},
        )

    own, other = (by_round(rng, random_tree(rng, leaves, "ABCW")) for _ in range(2))
    types = {
        "other": CaseType(1, other, *tables()),
        "rare": CaseType(0, Sequence(tuple(map(Activity, "AWWB")))),
    }
    starts = {name: rng.sample(range(25), rng.randint(0, 3)) for name in names}
    away = {name: [(at, at + rng.randint(1, 6)) for at in starts[name]] for name in names}
    skills, spread = tables()
    waits = {"W": rng.randint(1, 4)}
    scenario = Scenario("timed", "s", own, skills, away, spread, waits=waits, types=types)
    kinds = rng.choices([None, "other", "rare"], [4, 4, 1], k=cases)
    booked = tuple(_case(rng, scenario, f"c{n}", kind, slack) for n, kind in enumerate(kinds))
    schedule = Schedule(
        scenario, booked, tolerance=rng.randint(0, 6), overtime=rng.choice([None, 0, 2])
    )
    check_schedule(schedule)
    return replace(schedule, finish=rng.choice([None, schedule.makespan * 3 // 4]))


def _case(rng, scenario, name, kind, slack):
    process = scenario.process_for(kind)
    plan = random_plan(rng, process.tree)
    unrolled, release, slots = unroll(process.tree, plan), rng.randint(0, slack), []
    for activity, before in zip(unrolled.activities, unrolled.predecessors, strict=True):
        able = process.durations.get(activity) or {None: process.waits[activity]}
        resource, duration = rng.choice(list(able.items()))
        start = max([release, *(slots[i].end for i in before)]) + rng.randint(0, slack)
        for away, back in scenario.unavailable.get(resource, ()):
            if away < start + duration and start < back:
                start = back
        slots.append(Slot(activity, resource, start, start + duration))
    case = Case(name, plan, tuple(slots), release, type=kind)
    return replace(case, deadline=rng.choice([None, case.end + rng.randint(0, 2)]))
