"""Solving a request. Solvers see integer windows only, so calendars are expanded here."""

from dataclasses import replace
from datetime import timedelta

from harness.progress import logger
from harness.request import Request
from scenarios.calendars.horizon import first_horizon, horizon_after
from scenarios.calendars.windows import expand
from scenarios.checks import check_schedule
from scenarios.clock import Clock
from scenarios.errors import NoScheduleFoundError
from scenarios.scenario import Scenario
from scenarios.schedule import Case
from solvers.methods import Method, as_method
from solvers.parameters import SolveParameters
from solvers.problem import Problem
from solvers.solution import Solution
from solvers.solve import solve


def solving_title(parameters: SolveParameters, method: str) -> str:
    if parameters.work_limit is None:
        return f"Solving for up to {parameters.time_limit:g} s ({method})"
    return f"Solving with a work limit of {parameters.work_limit:g} ({method})"


def solve_request(
    request: Request,
    method: str | Method,
    parameters: SolveParameters,
    start: Solution | None = None,
) -> Solution:
    """Book the request's cases. `start` is by the method that this one `starts_from`."""
    method = as_method(method)
    request = with_default_floor(request, method)
    if request.clock is not None and request.scenario.calendar is not None:
        solution = _solve_in_working_hours(request, request.clock, method, parameters, start)
    else:
        solution = _solve(request, request.scenario, method, parameters, start)
    if method.counts_on_time:
        from harness.certifying import certified  # loads the simulator

        solution = certified(solution)
    if request.horizon is not None:
        summary = solution.summary
        reached = summary.expected_on_time if method.counts_on_time else summary.expected_feasible
        solution = replace(solution, summary=summary.model_copy(update={"target": reached}))
    return solution


def with_default_floor(request: Request, method: Method) -> Request:
    """The method's, for the cases that have none of their own."""
    if request.has_floor or not method.default_floor:
        return request
    floor = method.default_floor * request.target / len(request.cases)
    cases = (
        replace(case, min_feasibility=round(floor, 12)) if case.min_feasibility is None else case
        for case in request.cases
    )
    return replace(request, cases=tuple(cases))


def _solve_in_working_hours(
    request: Request,
    clock: Clock,
    method: Method,
    parameters: SolveParameters,
    start: Solution | None,
) -> Solution:
    """Weekly hours never end, but windows must. Only a schedule that ends within them is kept."""
    horizon = first_horizon(request.scenario, clock, request.cases)
    horizon = max(horizon, min(request.horizon or 0, 2 * horizon))
    if start is not None:
        horizon = max(horizon, start.schedule.makespan)
    while True:
        solution = _solve(
            request, expand(request.scenario, clock, horizon), method, parameters, start
        )
        end = max(solution.schedule.makespan, solution.schedule.finish or 0)
        reached, horizon = horizon, horizon_after(end, clock)
        if end <= reached:
            return _with_scenario(solution, expand(request.scenario, clock, horizon))
        if solution.summary.interrupted:
            raise KeyboardInterrupt
        if request.max_stay is not None and (stranded := _stranded(solution, reached, clock)):
            raise NoScheduleFoundError(
                f"No stretch of working hours was found in which {stranded.id!r} keeps to "
                f"`max_stay`. It needs {stranded.end - stranded.start:,} "
                f"{request.scenario.time_unit} with everybody at hand. Lengthen the hours, or "
                "allow a stay from one day to the next."
            )
        logger.info("Solving again with more weeks of working hours")


def _stranded(solution: Solution, horizon: int, clock: Clock) -> Case | None:
    """A case that only fits where the windows end, though the week before is free."""
    week_before = horizon - timedelta(weeks=1) // clock.unit
    cases = solution.schedule.cases
    if any(week_before < case.end <= horizon for case in cases):
        return None
    return next((c for c in cases if c.end > horizon and c.release < week_before), None)


def _solve(
    request: Request,
    scenario: Scenario,
    method: Method,
    parameters: SolveParameters,
    start: Solution | None,
) -> Solution:
    spans = {"max_stay": request.max_stay, "tolerance": request.tolerance}
    problem = Problem(scenario, request.cases, request.target, **spans)
    problem = replace(problem, probability=request.probability, horizon=request.horizon)
    start = start and _with_scenario(start, scenario)
    if problem.probability is None or method.counts_on_time:
        solution = solve(problem, method, parameters, start)
    else:
        from harness.chances import solve_for_chance  # loads the simulator

        solution = solve_for_chance(problem, method, parameters, start)
    if request.clock is None:
        return solution
    schedule = replace(solution.schedule, clock=request.clock)
    check_schedule(schedule)
    return replace(solution, schedule=schedule)


def _with_scenario(solution: Solution, scenario: Scenario) -> Solution:
    return replace(solution, schedule=replace(solution.schedule, scenario=scenario))
