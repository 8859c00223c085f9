"""The last step of the paper's three methods: use the slack to shorten the expected stays."""

from dataclasses import replace

import numpy as np

from solvers.budget import Budget
from solvers.model.model import Model
from solvers.model.shop import build_shop
from solvers.solution import Answer, Booking, seconds_to_finish
from solvers.stays.annealing import StaySearch

# Set by hand: the makespans in docs/benchmarks.md change little late in a search.
SHARE_FOR_MAKESPAN = 0.92
_MOVES_A_SLOT = 1500  # on day-clinic, 230 come within 2% of what 23,000 reach
_LEAST_SECONDS = 0.2  # even past the time limit: day-clinic gains most in the first 0.15 s
_MOST_SECONDS = 3.0  # a schedule that is proven at once should not keep the user waiting


def with_short_stays(model: Model, answer: Answer, budget: Budget) -> Answer:
    """The same plans, no later makespan and no new overlap, so no case loses feasibility."""
    cases = answer.booking.cases
    count = sum(len(case.slots) for case in cases)
    most = min(_MOST_SECONDS, budget.patience / 2)  # or it would take what little patience saved
    seconds = min(max(budget.seconds_left, _LEAST_SECONDS), most)
    seconds -= 2 * seconds_to_finish(count)  # for the way into tables and back
    if seconds <= 0 or budget.interrupt.is_set() or all(len(case.slots) <= 1 for case in cases):
        return answer
    plans = [case.plan for case in cases]
    compiled = model.compile(plans)
    shop, slots = build_shop(model, compiled), [slot for case in cases for slot in case.slots]
    option = model.option_of[shop.slots["activity"], [model.resources[s.resource] for s in slots]]
    search = StaySearch(model, compiled, shop, option, np.array([slot.start for slot in slots]))
    before = search.total_stay
    stage = budget.lasting(seconds)
    search.anneal(answer.booking.makespan, _MOVES_A_SLOT * count, stage, strict=True)
    if search.total_stay >= before * (1 - 1e-9):
        return answer
    shorter = model.booked(plans, shop.slots["case"], *search.timetable())
    booking = Booking(shorter, answer.booking.makespan_bound)
    return replace(answer, booking=booking)
