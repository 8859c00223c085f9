"""One entry point for all methods. No schedule leaves it unchecked."""

import logging
from collections.abc import Iterator
from math import fsum

from scenarios.bound import Bound
from scenarios.checks import check_schedule
from scenarios.compiled import working_time
from scenarios.cores import worker_count
from scenarios.errors import NoScheduleFoundError, UnreachableError
from scenarios.schedule import TARGET_TOLERANCE, Schedule
from solvers.budget import Budget
from solvers.decomposed import solve_baseline, solve_decomposed
from solvers.integrated import solve_integrated
from solvers.planning.reach import check_deadlines, check_reachable
from solvers.problem import Method, Problem
from solvers.solution import Answer, Booking, Solution, SolveSummary


def solve(
    problem: Problem,
    method: Method,
    *,
    time_limit: float = 10.0,
    workers: int | None = None,
    seed: int = 0,
    start: Solution | None = None,
) -> Solution:
    """Plan and schedule within `time_limit` seconds. Ctrl-C ends it with the best so far.

    The integrated method improves on `start`, a decomposed solution of the same problem.
    """
    began = working_time()
    budget = Budget.of(time_limit, worker_count(workers), seed)
    with budget.ended_by_ctrl_c():
        answer = _answer(problem, method, budget, start)
        booking, bound = answer.booking, answer.bound
        schedule = Schedule(problem.scenario, booking.cases, problem.target, bound.lower)
        check_schedule(schedule)
    if method != "baseline" and not problem.is_met_by(bound):
        raise RuntimeError(f"the {method} method missed its target; this is a bug in Overbook")
    sacrificed = tuple(schedule.cases[position].id for position in bound.sacrificed)
    warnings = (*answer.warnings, *_warnings(problem, bound, sacrificed))
    for warning in warnings:
        logging.getLogger("overbook").warning(f"{method}: {warning}")
    makespan = schedule.makespan
    summary = SolveSummary(
        method=method,
        plan=problem.plan,
        target=problem.target,
        makespan=makespan,
        makespan_bound=booking.makespan_bound,
        gap=(makespan - booking.makespan_bound) / max(1, makespan),
        optimal=answer.optimal,
        expected_feasible=bound.lower,
        expected_feasible_upper=bound.upper,
        case_feasibility=bound.case_lower,
        case_feasibility_upper=bound.case_upper,
        sacrificed=sacrificed,
        slots=schedule.slot_count,
        superfluous=schedule.slot_count - fsum(fsum(plan.need) for plan in schedule.unrolled),
        seconds=working_time() - began,
        planning_seconds=answer.planning_seconds,
        time_limit=time_limit,
        seed=seed,
        workers=budget.workers,
        interrupted=budget.interrupt.is_set(),
        warnings=warnings,
    )
    return Solution(schedule, summary)


def _answer(problem: Problem, method: Method, budget: Budget, start: Solution | None) -> Answer:
    check_deadlines(problem)
    if method != "baseline":
        check_reachable(problem)
    if method != "integrated":
        return _without_overlaps(problem, method, budget)
    if start is None or not problem.is_met_by(start.summary.bound):
        return solve_integrated(problem, budget, None)
    given = Answer(Booking(start.schedule.cases, 0), start.summary.bound, optimal=False)
    return solve_integrated(problem, budget, given)


def _without_overlaps(problem: Problem, method: Method, budget: Budget) -> Answer:
    try:
        return (solve_baseline if method == "baseline" else solve_decomposed)(problem, budget)
    except (UnreachableError, NoScheduleFoundError) as error:
        if all(case.deadline is None for case in problem.cases):
            raise
        remedy = "Or try --method integrated, which plans around deadlines and can overlap slots."
        raise type(error)(f"{error} {remedy}") from None


def _warnings(problem: Problem, bound: Bound, sacrificed: tuple[str, ...]) -> Iterator[str]:
    if sacrificed:
        average = bound.lower / len(problem.cases)
        yield (
            f"{_named(sacrificed)} under half the average feasibility of {average:.2f}. To give "
            f"every case a fair chance, add --min-case-feasibility {bound.fair_floor:g}."
        )
    chances = zip(problem.cases, problem.floors, bound.case_lower, strict=True)
    if short := tuple(c.id for c, floor, chance in chances if chance < floor - TARGET_TOLERANCE):
        yield (
            f"{_named(short)} under the minimum feasibility asked for, which this method ignores. "
            "Use --method decomposed or integrated."
        )


def _named(ids: tuple[str, ...]) -> str:
    if len(ids) == 1:
        return f"The case {ids[0]} is"
    more = f" and {len(ids) - 20:,} more" if len(ids) > 20 else ""
    return f"{len(ids):,} cases ({', '.join(ids[:20])}{more}) are"
