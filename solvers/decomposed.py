"""The methods that plan first and then book without conflicts: baseline and decomposed."""

from dataclasses import replace

from scenarios.bound import Bound
from scenarios.compiled import working_time
from scenarios.errors import InputError
from scenarios.plan import Plan
from solvers.budget import Budget
from solvers.planning import baseline_plan, feasibility, plan_cases
from solvers.planning.size import plan_size, slot_allowance, within_limits
from solvers.problem import Problem
from solvers.scheduling import book
from solvers.solution import Answer, seconds_to_finish


def solve_baseline(problem: Problem, budget: Budget) -> Answer:
    """Book the likeliest path of every case, whatever the target."""
    tree, count = problem.scenario.tree, len(problem.cases)
    plan = baseline_plan(tree, problem.max_iterations)
    if not within_limits(tree, plan, count):
        raise InputError(
            f"The baseline's plan is beyond the size limit of {slot_allowance(count):,} slots for "
            f"each of {count} cases. Book fewer cases, or set --max-iterations."
        )
    return _book(problem, (plan,) * count, budget)


def solve_decomposed(problem: Problem, budget: Budget, booking_share: float = 1.0) -> Answer:
    """Book the plans that reach the target with the least superfluous activities.

    Planning may take half of the budget, and booking takes `booking_share` of what is left.
    """
    began = working_time()
    planned = plan_cases(problem, budget.share(0.5))
    planning_seconds = working_time() - began
    booked = _book(problem, planned.plans, budget.share(booking_share))
    answer = replace(booked, planning_seconds=planning_seconds)
    if planned.exact:
        return answer
    warning = (
        f"The plans are not proven the leanest: they have {planned.superfluous:.6g} superfluous "
        f"activities, and none that reach the target have under {planned.superfluous_bound:.6g}. "
        "The makespan bound is for these plans."
    )
    return replace(answer, optimal=False, warnings=(warning,))


def _book(problem: Problem, plans: tuple[Plan, ...], budget: Budget) -> Answer:
    tree = problem.scenario.tree
    chances = {plan: feasibility(tree, plan) for plan in set(plans)}
    sizes = {plan: plan_size(tree, plan)[1] for plan in chances}
    reserve = seconds_to_finish(sum(sizes[plan] for plan in plans))
    booking = book(problem.scenario, problem.cases, plans, budget.less(reserve))
    by_case = tuple(chances[plan] for plan in plans)
    return Answer(booking, Bound(by_case, by_case), booking.optimal)
