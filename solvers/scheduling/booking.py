"""From cases and plans to booked cases."""

from collections.abc import Sequence

import numpy as np

from scenarios.plan import Plan
from solvers.budget import Budget
from solvers.model.arrays import NEVER
from solvers.model.model import Model
from solvers.model.shop import build_shop
from solvers.scheduling.deadlines import Deadlines
from solvers.scheduling.incumbent import Incumbent
from solvers.scheduling.search import search
from solvers.solution import Booking

_SECONDS_TO_MAKE_A_SLOT = 2e-6


def book(model: Model, plans: Sequence[Plan], budget: Budget) -> Booking:
    """Book each case's plan with the least makespan that can be found within `budget`.

    Even a spent budget gives a list schedule. If the deadlines are not met, this raises
    `UnreachableError` with a proof that they cannot be, and `NoScheduleFoundError` without.
    """
    compiled = model.compile(plans)
    if not any(compiled):
        nothing = np.empty(0, np.int64)
        return Booking(model.booked(plans, nothing, nothing, nothing), 0)
    shop = build_shop(model, compiled)
    searching = budget.less(len(shop.slots) * _SECONDS_TO_MAKE_A_SLOT)
    found = _search_in_time(Deadlines(model, compiled, shop), searching)
    cases = model.booked(plans, shop.slots["case"], found.best.option, found.best.start)
    return Booking(cases, found.bound)


def _search_in_time(deadlines: Deadlines, budget: Budget) -> Incumbent:
    if deadlines.model.deadlines.min() < NEVER:
        deadlines.check_each()
        first = search(deadlines.shop, budget.share(0), shorten=False).best
        if first.lateness:
            deadlines.check_around(first, budget)
    found = search(deadlines.shop, budget, unit=deadlines.model.scenario.time_unit)
    if found.impossible:
        raise deadlines.impossible(budget)
    if found.best.lateness:
        raise deadlines.not_found(found.best)
    return found
