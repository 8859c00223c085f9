"""From cases and plans to booked cases."""

from collections.abc import Sequence

import numpy as np

from scenarios.plan import Plan
from solvers.budget import Budget
from solvers.model.arrays import NEVER
from solvers.model.model import Model
from solvers.model.shop import build_shop
from solvers.scheduling.incumbent import Incumbent
from solvers.scheduling.limits import Limits
from solvers.scheduling.longest_stay import within_longest_stay
from solvers.scheduling.search import search
from solvers.solution import Booking

_SECONDS_TO_MAKE_A_SLOT = 2e-6  # a rough timing


def book(model: Model, plans: Sequence[Plan], budget: Budget) -> Booking:
    """Book each case's plan with the least makespan that can be found within `budget`.

    Even a spent budget gives a list schedule. If deadlines or `max_stay` are not met, this raises
    `UnreachableError` with a proof that they cannot be, and `NoScheduleFoundError` without.
    """
    compiled = model.compile(plans)
    if not any(compiled):
        nothing = np.empty(0, np.int64)
        return Booking(model.booked(plans, nothing, nothing, nothing), 0)
    shop = build_shop(model, compiled)
    searching = budget.less(len(shop.slots) * _SECONDS_TO_MAKE_A_SLOT)
    limits = Limits(model, plans, compiled, shop)
    if model.max_stay is None:
        found = _search_in_time(limits, searching)
    else:
        limits.check_stays()
        share = 0.2 if model.deadlines.min() == NEVER else 0.6
        relaxed = _search_in_time(limits, searching.share(share))
        found = within_longest_stay(model, compiled, shop, relaxed, searching)
        if found.best.lateness:
            raise limits.stays_not_met(found)
    budget.history.extend(found.history)
    cases = model.booked(plans, shop.slots["case"], found.best.option, found.best.start)
    return Booking(cases, found.bound)


def _search_in_time(limits: Limits, budget: Budget) -> Incumbent:
    if limits.model.deadlines.min() < NEVER:
        limits.check_each()
        first = search(limits.shop, budget.share(0), shorten=False).best
        if first.lateness:
            limits.check_around(first, budget)
    found = search(limits.shop, budget, unit=limits.model.scenario.time_unit)
    if found.impossible:
        raise limits.impossible(budget)
    if found.best.lateness:
        raise limits.not_found(found.best, budget)
    return found
