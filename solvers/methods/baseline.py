"""The paper's baseline: the likeliest path of every case, whatever the target."""

from scenarios.errors import InputError
from solvers.budget import Budget
from solvers.horizon.menus import Offer
from solvers.horizon.task import Task
from solvers.methods.decomposed import book_without_overlaps
from solvers.model.model import Model
from solvers.parameters import SolveParameters
from solvers.planning import baseline_plan
from solvers.planning.size import slot_allowance, within_limits
from solvers.solution import Answer
from solvers.stays.shortening import SHARE_FOR_MAKESPAN, with_short_stays


def solve(model: Model, _: SolveParameters, budget: Budget, start: Answer | None) -> Answer:
    plans = {p: baseline_plan(p.tree, model.max_iterations) for p in model.processes}
    if model.horizon is not None:
        task = Task(model, budget, {p: [Offer.of(p, plans[p])] for p in plans})
        task.fill(budget.share(SHARE_FOR_MAKESPAN))
        return task.answer(budget)
    if not within_limits((p.tree, plans[p], len(cases)) for p, cases in model.processes.items()):
        count = len(model.cases)
        raise InputError(
            f"The baseline's plan is beyond the size limit of {slot_allowance(count):,} slots for "
            f"each of {count} cases. Book fewer cases, or set `max_iterations`."
        )
    by_case = [plans[process] for process in model.process_of]
    booked = book_without_overlaps(model, by_case, budget.share(SHARE_FOR_MAKESPAN))
    return with_short_stays(model, booked, budget)
