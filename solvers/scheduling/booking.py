"""From cases and plans to booked cases."""

from collections.abc import Sequence
from itertools import islice

from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.schedule import CaseRequest, Slot
from scenarios.unrolled import unroll
from solvers.budget import Budget
from solvers.scheduling.deadlines import Deadlines
from solvers.scheduling.incumbent import Incumbent
from solvers.scheduling.search import search
from solvers.scheduling.shop import Shop, build_shop
from solvers.scheduling.timetable import Timetable
from solvers.solution import Booking

_SECONDS_TO_MAKE_A_SLOT = 2e-6


def book(
    scenario: Scenario, cases: Sequence[CaseRequest], plans: Sequence[Plan], budget: Budget
) -> Booking:
    """Book each case's plan with the least makespan that can be found within `budget`.

    Even a spent budget gives a list schedule. If the deadlines are not met, this raises
    `UnreachableError` with a proof that they cannot be, and `NoScheduleFoundError` without.
    """
    distinct = {plan: unroll(scenario.tree, plan) for plan in set(plans)}
    unrolled = [distinct[plan] for plan in plans]
    slots: list[Slot] = []
    bound = 0
    if any(plan.activities for plan in unrolled):
        shop = build_shop(scenario, cases, unrolled)
        deadlines = Deadlines(scenario, cases, unrolled, shop)
        found = _search_in_time(deadlines, budget.less(len(shop.slots) * _SECONDS_TO_MAKE_A_SLOT))
        slots, bound = _slots(scenario, shop, found.best), found.bound
    remaining = iter(slots)
    booked = (
        case.booked(plan, tuple(islice(remaining, len(distinct[plan].activities))))
        for case, plan in zip(cases, plans, strict=True)
    )
    return Booking(tuple(booked), bound)


def _search_in_time(deadlines: Deadlines, budget: Budget) -> Incumbent:
    if any(case.deadline is not None for case in deadlines.cases):
        deadlines.check_each()
        first = search(deadlines.shop, budget.share(0), shorten=False).best
        if first.lateness:
            deadlines.check_around(first, budget)
    found = search(deadlines.shop, budget, unit=deadlines.scenario.time_unit)
    if found.impossible:
        raise deadlines.impossible(budget)
    if found.best.lateness:
        raise deadlines.not_found(found.best)
    return found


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
