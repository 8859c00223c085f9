"""Quick lower bounds on the makespan whichever plans and overlaps are chosen, at any size."""

from solvers.budget import Budget
from solvers.lower_bounds.any_plans.load import load_bound
from solvers.lower_bounds.any_plans.span import span_bound
from solvers.model.arrays import NEVER
from solvers.model.model import Model

# Each bound usually takes far less. Cut off at once, it would say next to nothing.
_LEAST_SECONDS = 0.25


def makespan_lower_bound(model: Model, budget: Budget) -> int:
    """No schedule that meets the request ends earlier. `NEVER` proves that there is none."""
    bound = span_bound(model, _with_least_time(budget.share(0.6))).makespan
    bound = model.on_grain(load_bound(model, bound, _with_least_time(budget)))
    return bound if bound <= model.deadlines.max() else NEVER


def _with_least_time(budget: Budget) -> Budget:
    return budget.lasting(max(budget.seconds_left, _LEAST_SECONDS))
