"""The paper's baseline: the likeliest path of every case, whatever the target."""

from collections import Counter
from collections.abc import Mapping

from scenarios.errors import InputError
from scenarios.plan import Plan
from scenarios.process import Process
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
        _check_size(plans, dict.fromkeys(plans, 1))  # cases beyond the limit are left out
        task = Task(model, budget, {p: [Offer.of(p, plans[p])] for p in plans})
        task.fill(budget.share(SHARE_FOR_MAKESPAN))
        return task.answer(budget)
    _check_size(plans, Counter(model.process_of))
    by_case = [plans[process] for process in model.process_of]
    booked = book_without_overlaps(model, by_case, budget.share(SHARE_FOR_MAKESPAN))
    return with_short_stays(model, booked, budget)


def _check_size(plans: Mapping[Process, Plan], cases: Mapping[Process, int]) -> None:
    if not within_limits((p.tree, plans[p], count) for p, count in cases.items()):
        count = sum(cases.values())
        raise InputError(
            f"The baseline's plan is beyond the size limit of {slot_allowance(count):,} slots a "
            f"case. {'Book fewer cases, or set' if count > 1 else 'Set'} `max_iterations`."
        )
