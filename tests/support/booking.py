"""Small schedules written by hand, and the example schedules with their right answers."""

import json

from scenarios.bound import Bound
from scenarios.checks import check_schedule
from scenarios.files.schedule_file import read_schedule
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.schedule import Case, Schedule, Slot
from scenarios.tree import Activity, Choice, Silent
from scenarios.unrolled import unroll
from tests.support.paper import case_feasibilities
from tests.support.paths import EXAMPLES

A, B, C = map(Activity, "ABC")
EXPECTED = json.loads((EXAMPLES / "expected.json").read_text())
SMALL_EXAMPLES = [name for name, answers in EXPECTED.items() if "hold" in answers]


def example(name):
    return read_schedule(EXAMPLES / f"{name}.json")


def exact_bound(schedule):
    feasibilities = tuple(case_feasibilities(schedule))
    return Bound(feasibilities, feasibilities)


def maybe(node, p=0.5):
    return Choice((node, Silent()), (p, 1 - p))


def whole_plan(node):
    """Every branch, and one iteration of every loop."""
    children = (node.do,) if hasattr(node, "do") else node.children
    return Plan(tuple(map(whole_plan, children)))


def book(tree, resources, *cases, plan=None, target=None, **scenario_fields):
    """A checked schedule. Each case lists the (resource, start) of its slots."""
    scenario = Scenario("by hand", "s", tree, resources, **scenario_fields)
    plan = plan or whole_plan(tree)
    booked = []
    for number, places in enumerate(cases, start=1):
        slots = tuple(
            Slot(
                activity,
                resource,
                start,
                start + (resources.get(resource) or scenario.waits)[activity],
            )
            for activity, (resource, start) in zip(
                unroll(tree, plan).activities, places, strict=True
            )
        )
        booked.append(Case(f"case-{number}", plan, slots))
    schedule = Schedule(scenario, tuple(booked), target)
    check_schedule(schedule)
    return schedule


def covers(estimate, truth):
    return estimate.low - 1e-12 <= truth <= estimate.high + 1e-12
