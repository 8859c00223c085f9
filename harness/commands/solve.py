"""The command `solve`."""

from datetime import datetime
from pathlib import Path
from typing import Unpack

from pandas import DataFrame

from harness.inputs import (
    LogFlags,
    LogSource,
    ScenarioSource,
    as_log,
    as_scenario,
    check_keywords,
    refuse_unused,
)
from harness.outputs import check_output
from harness.progress import stage
from harness.request import DEFAULT_CASES, DEFAULT_TARGET, make_request
from harness.results.solution import Solution
from harness.solving import DEFAULT_TIME_LIMIT, SolveOptions, check_method, solve_request
from scenarios.files.atomic import PathLike
from scenarios.files.schedule_file import write_schedule
from simulator.options import SimulationOptions
from solvers.problem import Method, PlanKind


def solve(
    scenario: ScenarioSource,
    output: PathLike | None = None,
    *,
    cases: int | PathLike | DataFrame = DEFAULT_CASES,
    target: float | str = DEFAULT_TARGET,
    method: Method = "integrated",
    plan: PlanKind | None = None,
    min_case_feasibility: float = 0.0,
    max_iterations: int | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    start: datetime | str | None = None,
    time_zone: str | None = None,
    calibrate: LogSource | None = None,
    confidence: float = 0.95,
    seed: int = 0,
    workers: int | None = None,
    **log_flags: Unpack[LogFlags],
) -> Solution:
    """Book `cases` so that `target` of them, such as 8 or "80%", are expected to be feasible.

    `scenario` is a file, a built-in name or what `discover` gave. `cases` is a number or a table
    with the columns id, release, deadline and min_feasibility. With a log to `calibrate` on, the
    target is also met on its real cases, at the lower limit of the given `confidence`.

    Ctrl-C gives the best schedule so far, marked `interrupted`. Raises `UnreachableError` if no
    schedule can meet the request, and `NoScheduleFoundError` if none was found in time.
    """
    check_keywords(log_flags, [*LogFlags.__annotations__, *solve.__annotations__])
    check_method(method)
    if calibrate is None:
        refuse_unused(log_flags, "there is no log to `calibrate` on")
    elif method == "baseline":
        refuse_unused(["calibrate"], "the baseline ignores the target")
    options = SolveOptions(plan, max_iterations, time_limit, workers, seed)
    judging = SimulationOptions(confidence=confidence, seed=seed, workers=workers)
    if output is not None:
        check_output(output, [scenario, cases, calibrate])
    request = make_request(
        as_scenario(scenario),
        cases=cases,
        target=target,
        min_case_feasibility=min_case_feasibility,
        start=start,
        time_zone=time_zone,
    )
    title = f"Solving for up to {time_limit:g} s ({method})"
    if calibrate is None:
        with stage(title):
            solution, calibration = solve_request(request, method, options), None
    else:
        from harness import calibrating  # loads the simulator

        real = calibrating.RealCases.of(as_log(calibrate, log_flags), request.scenario.tree)
        with stage(title):
            solution, calibration = calibrating.calibrate(request, method, options, real, judging)
    if output is not None:
        write_schedule(solution.schedule, output)
    return Solution(
        **dict(solution.summary),
        schedule=solution.schedule,
        calibration=calibration,
        output=None if output is None else Path(output),
    )
