"""From cases and plans to booked cases."""

from collections.abc import Sequence
from itertools import islice

from scenarios.errors import NoScheduleFoundError, UnreachableError
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.schedule import CaseRequest, Slot
from scenarios.unrolled import unroll
from solvers.budget import Budget
from solvers.scheduling.listing import earliest_end_rule, list_schedule
from solvers.scheduling.shop import Shop, build_shop
from solvers.scheduling.timetable import Timetable
from solvers.scheduling.timing import dues, heads
from solvers.solution import Booking


def book(
    scenario: Scenario, cases: Sequence[CaseRequest], plans: Sequence[Plan], budget: Budget
) -> Booking:
    """Book each case's plan with the least makespan that `budget` allows to find."""
    unrolled = {plan: unroll(scenario.tree, plan) for plan in set(plans)}
    if not any(plan.activities for plan in unrolled.values()):
        return Booking(tuple(c.booked(p, ()) for c, p in zip(cases, plans, strict=True)), 0)
    shop = build_shop(scenario, cases, [unrolled[plan] for plan in plans])
    ready, end = heads(shop)
    for late in shop.slots["case"][end > shop.slots["deadline"]][:1]:
        raise UnreachableError(f"case {cases[late].id!r} cannot meet its deadline. Move it.")
    rule = earliest_end_rule(shop)
    tables = [list_schedule(shop, key, rule) for key in (ready, dues(shop, 2**60))]
    best = min(tables, key=lambda table: table.rank)
    if best.lateness:
        raise NoScheduleFoundError("No schedule that meets the deadlines was found.")
    slots = iter(_slots(scenario, shop, best))
    booked = (
        case.booked(plan, tuple(islice(slots, len(unrolled[plan].activities))))
        for case, plan in zip(cases, plans, strict=True)
    )
    return Booking(tuple(booked), int(end.max()))


def _slots(scenario: Scenario, shop: Shop, timetable: Timetable) -> list[Slot]:
    activities, resources = list(scenario.durations), list(scenario.resources)
    return list(
        map(
            Slot,
            map(activities.__getitem__, shop.slots["activity"].tolist()),
            map(resources.__getitem__, shop.options["resource"][timetable.option].tolist()),
            timetable.start.tolist(),
            timetable.end(shop).tolist(),
        )
    )
