"""The decomposed method: plan first, then book without overlaps."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from scenarios.bound import Bound
from scenarios.compiled import working_time
from scenarios.plan import Plan
from solvers.budget import Budget
from solvers.chance.plans import is_heuristic, plans_for
from solvers.horizon.task import Task
from solvers.model.model import Model
from solvers.parameters import SolveParameters
from solvers.planning import feasibility
from solvers.planning.size import plan_size
from solvers.scheduling import book
from solvers.solution import Answer, seconds_to_finish
from solvers.stays.shortening import SHARE_FOR_MAKESPAN, with_short_stays


def solve(model: Model, _: SolveParameters, budget: Budget, start: Answer | None) -> Answer:
    if model.horizon is not None:
        task = Task(model, budget)
        task.fill(budget.share(SHARE_FOR_MAKESPAN))
        return task.answer(budget)
    booked = solve_decomposed(model, budget.share(SHARE_FOR_MAKESPAN))
    return with_short_stays(model, booked, budget)


def solve_decomposed(model: Model, budget: Budget, booking_share: float = 1.0) -> Answer:
    """Book the plans that reach the target with the least superfluous activities.

    Planning may take half of the budget, and booking takes `booking_share` of what is left.
    """
    began = working_time()
    planned = plans_for(model, budget.share(0.5))
    planning_seconds = working_time() - began
    booked = book_without_overlaps(model, planned.plans, budget.share(booking_share))
    answer = replace(booked, planning_seconds=planning_seconds)
    if planned.exact:
        return answer
    if is_heuristic(model):  # there is no figure to warn with
        return replace(answer, optimal=False)
    warning = (
        f"The plans are not proven the leanest: they have {planned.superfluous:.6g} superfluous "
        f"activities, and none that reach the target have under {planned.superfluous_bound:.6g}. "
        "The makespan bound is for these plans."
    )
    return replace(answer, optimal=False, warnings=(warning,))


def book_without_overlaps(model: Model, plans: Sequence[Plan], budget: Budget) -> Answer:
    """With no overlaps, a case's feasibility is that of its plan."""
    kinds = list(zip(model.process_of, plans, strict=True))
    counts = Counter(kinds)
    chances = {(process, plan): feasibility(process.tree, plan) for process, plan in counts}
    slots = sum(plan_size(process.tree, plan)[1] * n for (process, plan), n in counts.items())
    booking = book(model, plans, budget.less(seconds_to_finish(slots)))
    by_case = tuple(map(chances.__getitem__, kinds))
    return Answer(booking, Bound(by_case, by_case), booking.optimal)
