"""Quick lower bounds on the makespan of the integrated problem, at any size."""

from dataclasses import replace

from scenarios.compiled import working_time
from solvers.budget import Budget
from solvers.exact.bounds.load import load_bound
from solvers.exact.bounds.span import span_bound
from solvers.exact.timeline import NEVER, on_grain
from solvers.problem import Problem

# Each bound usually takes far less. Cut off at once, it would say next to nothing.
_LEAST_SECONDS = 0.25


def makespan_lower_bound(problem: Problem, budget: Budget) -> int:
    """No schedule that meets the request ends earlier. `NEVER` proves that there is none."""
    bound = span_bound(problem, _with_least_time(budget.share(0.6))).makespan
    bound = on_grain(load_bound(problem, bound, _with_least_time(budget)), problem)
    latest = max(NEVER if case.deadline is None else case.deadline for case in problem.cases)
    return bound if bound <= latest else NEVER


def _with_least_time(budget: Budget) -> Budget:
    return replace(budget, deadline=max(budget.deadline, working_time() + _LEAST_SECONDS))
