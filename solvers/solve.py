"""One entry point for all methods. No schedule leaves it unchecked."""

import logging
import time
from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from math import fsum

from scenarios.bound import Bound
from scenarios.checks import check_schedule
from scenarios.compiled import working_time
from scenarios.errors import NoScheduleFoundError, UnreachableError
from scenarios.sacrifices import sacrifices, sentences
from scenarios.schedule import TARGET_TOLERANCE, Schedule
from solvers.bottleneck import check_fastest_paths, overflow
from solvers.budget import Budget
from solvers.chance.counts import sure_chance
from solvers.chance.plans import check_chance
from solvers.horizon.task import within_reach
from solvers.methods import DEFAULT_METHOD, Method, as_method
from solvers.model.model import Model, Sampler
from solvers.parameters import SolveParameters
from solvers.planning.reach import check_reachable
from solvers.problem import Problem
from solvers.solution import Answer, Booking, Solution, SolveSummary, Stay
from solvers.stays.expected import mean_stay

Solver = Callable[[Model, SolveParameters, Budget, Answer | None], Answer]


def solve(
    problem: Problem,
    method: str | Method,
    parameters: SolveParameters,
    start: Solution | None = None,
    sample: Sampler | None = None,
) -> Solution:
    """Plan and schedule within the time limit. Ctrl-C ends it with the best so far.

    `start` is a solution of the same problem by the method that this one `starts_from`. A search
    for a `probability` can `sample` schedules with overlaps, and the caller then certifies them.
    """
    began, cpu_began, row = working_time(), time.process_time(), as_method(method)
    budget = parameters.budget()
    if not budget.counts_work:  # or its result would hang on the clock
        budget = replace(budget, patience=row.patience * budget.limit)
    plan = parameters.plan or row.plan
    asked = {field.name: getattr(problem, field.name) for field in fields(Problem)}
    model = Model(**asked, plan=plan, max_iterations=parameters.max_iterations, sample=sample)
    with budget.ended_by_ctrl_c():
        answer = _answer(model, row, parameters, budget, start)
        booking, bound, on_time = answer.booking, answer.bound, answer.on_time
        schedule = Schedule(
            problem.scenario,
            booking.cases,
            problem.target if problem.horizon is None else None,
            bound.lower,
            max_stay=problem.max_stay,
            tolerance=on_time.tolerance if on_time else None,
            finish=on_time.finish if on_time else None,
        )
        check_schedule(schedule)
    booked = {case.id for case in booking.cases}
    not_booked = tuple(case.id for case in problem.cases if case.id not in booked)
    if not_booked:
        problem = replace(problem, cases=tuple(c for c in problem.cases if c.id in booked))
        model = replace(model, cases=problem.cases)
    chances = Bound(on_time.shares, on_time.shares) if on_time else bound
    probability = None
    if problem.probability is not None and on_time is None:
        probability, _ = sure_chance(booking.cases, bound.case_lower, problem.at_least)
        if probability >= problem.probability - TARGET_TOLERANCE:
            schedule = replace(schedule, probability=probability)
    least = problem.least_mean - len(problem.cases) * TARGET_TOLERANCE * bool(problem.probability)
    is_met = on_time or problem.is_met_by(bound.case_lower, least)  # the harness certifies the rest
    if row.aims_at_target and row.is_ours and not is_met:
        raise RuntimeError(f"the {row.name} method missed its target; this is a bug in Overbook")
    sacrificed = tuple(schedule.cases[position].id for position in chances.sacrificed)
    warnings = (*answer.warnings, *_warnings(problem, schedule, chances, row))
    for warning in warnings:
        logging.getLogger("overbook").warning(f"{row.name}: {warning}")
    makespan = schedule.makespan
    stay, bottleneck = _stay(schedule), overflow(model, schedule, expected=row.overbooks)
    seconds, cpu_seconds = answer.times or (working_time() - began, time.process_time() - cpu_began)
    found = [(when - began, length) for when, length in budget.history]
    summary = SolveSummary(
        method=row.name,
        plan=plan,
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
        stay=stay,
        bottleneck=bottleneck,
        tolerance=schedule.tolerance,
        finish=schedule.finish,
        case_on_time=on_time.shares if on_time else None,
        on_time_runs=on_time.runs if on_time else None,
        seconds=seconds,
        cpu_seconds=cpu_seconds,
        history=() if on_time or problem.horizon else _improvements(found, seconds, makespan),
        planning_seconds=answer.planning_seconds,
        time_limit=parameters.limit,
        work_limit=parameters.work_limit,
        probability=probability,
        probability_asked=problem.probability,
        horizon=problem.horizon,
        not_booked=not_booked,
        seed=parameters.seed,
        workers=budget.workers,
        interrupted=budget.interrupt.is_set(),
        warnings=warnings,
    )
    return Solution(schedule, summary)


def _answer(
    model: Model,
    method: Method,
    parameters: SolveParameters,
    budget: Budget,
    start: Solution | None,
) -> Answer:
    if model.horizon is None:
        check_fastest_paths(model)
    elif method.is_ours:
        model = within_reach(model)
    if method.aims_at_target and model.horizon is None:
        (check_reachable if model.probability is None else check_chance)(model)
    given = None
    if start is not None and _answers(start, model):
        given = Answer(Booking(start.schedule.cases, 0), start.summary.bound, optimal=False)
        budget.record(start.schedule.makespan)
    solver: Solver = method.solver
    try:
        return solver(model, parameters, budget, given)
    except (UnreachableError, NoScheduleFoundError) as error:
        if method.overbooks or not model.has_time_limits or model.horizon:
            raise
        remedy = f"Or try `method={DEFAULT_METHOD!r}`, which plans for the time and overbooks."
        raise type(error)(f"{error} {remedy}") from None


def _answers(start: Solution, model: Model) -> bool:
    summary = start.summary
    if model.horizon is not None:
        return summary.horizon == model.horizon
    if model.probability is None:
        return model.is_met_by(summary.case_feasibility)
    is_sure = (summary.probability or 0) >= model.probability - TARGET_TOLERANCE
    return is_sure and model.is_met_by(summary.case_feasibility, 0)


def _improvements(
    found: list[tuple[float, int]], seconds: float, makespan: int
) -> tuple[tuple[float, int], ...]:
    steps: list[tuple[float, int]] = []
    for when, length in [*sorted(found), (seconds, makespan)]:
        if length >= makespan and (not steps or length < steps[-1][1]):
            steps.append((round(when, 4), length))
    return tuple(steps)


def _stay(schedule: Schedule) -> Stay:
    longest = max(case.end - case.start for case in schedule.cases)
    return Stay(mean=mean_stay(schedule), max=longest)


def _warnings(problem: Problem, schedule: Schedule, bound: Bound, method: Method) -> Iterator[str]:
    if bound.sacrificed:
        remedy = f"add `min_case_feasibility={bound.fair_floor:g}`"
        if not method.aims_at_target:
            remedy = f"use `method={DEFAULT_METHOD!r}` and {remedy}"
        who = " ".join(sentences(schedule, sacrifices(schedule, bound)))
        yield f"{who} To give every case a fair chance, {remedy}."
    chances = zip(problem.cases, problem.floors, bound.case_lower, strict=True)
    if short := tuple(c.id for c, floor, chance in chances if chance < floor - TARGET_TOLERANCE):
        yield (
            f"{_named(short)} under the minimum feasibility asked for, which this method ignores. "
            f"Use `method={DEFAULT_METHOD!r}`, or any other."
        )


def _named(ids: tuple[str, ...]) -> str:
    if len(ids) == 1:
        return f"The case {ids[0]} is"
    more = f" and {len(ids) - 20:,} more" if len(ids) > 20 else ""
    return f"{len(ids):,} cases ({', '.join(ids[:20])}{more}) are"
