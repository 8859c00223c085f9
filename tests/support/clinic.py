"""A morning of the built-in day clinic, booked by hand."""

from dataclasses import replace
from datetime import datetime

from scenarios.checks import check_schedule
from scenarios.clock import Clock
from scenarios.files.scenario_file import read_scenario
from scenarios.plan import Plan
from scenarios.pools import with_pools_expanded
from scenarios.schedule import Case, Schedule, Slot
from scenarios.unrolled import unroll
from tests.support.booking import whole_plan

CLINIC = replace(with_pools_expanded(read_scenario("day-clinic")), calendar=None)
CLOCK = Clock.starting(datetime(2027, 1, 11, 8), "Europe/Vienna", "min")


def visit(name, kind, start, number=1):
    """Every step, one after another, with the nurse and the doctor of that `number`."""
    process, slots = CLINIC.process_for(kind), []
    plan = whole_plan(process.tree)
    for activity in unroll(process.tree, plan).activities:
        able = list(process.durations.get(activity, [None]))
        who = able[min(number, len(able)) - 1]
        length = process.durations[activity][who] if who else process.waits[activity]
        slots.append(Slot(activity, who, start, start := start + length))
    return Case(name, plan, tuple(slots), type=kind)


def morning():
    """Ann and Bo wait for the lab at once. Cy has Ann's time at the desk, and Di is not booked."""
    cases = (
        visit("Ann", "new", 10),
        visit("Bo", "returning", 0, number=2),
        visit("Cy", "test only", 12, number=3),
        Case("Di", Plan((None, None)), (), tree=CLINIC.tree.children[2]),
    )
    schedule = Schedule(CLINIC, cases, clock=CLOCK)
    check_schedule(schedule)
    return schedule
