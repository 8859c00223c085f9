"""The command `solve`."""

from dataclasses import KW_ONLY, dataclass
from pathlib import Path

from harness.arguments import Arguments, taking
from harness.inputs import (
    LogFlags,
    LogSource,
    ScenarioSource,
    as_log,
    as_scenario,
    refuse_unused,
    staffed,
)
from harness.methods import check_method
from harness.options import RequestOptions, options_from
from harness.outputs import check_output
from harness.plan_sizes import warn_of_large_plans
from harness.precompiling import precompiling, stages_of
from harness.progress import stage
from harness.request import make_request
from harness.results.solution import Solution
from harness.solving import solve_request, solving_title
from harness.unused import refuse_rivals, warn_unused, warn_unused_in_solving
from scenarios.files.atomic import PathLike
from scenarios.files.schedule_file import write_schedule
from simulator.options import SimulationOptions
from solvers.methods import DEFAULT_METHOD, METHODS
from solvers.parameters import SolveParameters


@dataclass(frozen=True)
class SolveArguments(Arguments, LogFlags, SolveParameters, RequestOptions):
    scenario: ScenarioSource
    output: PathLike | None = None
    _: KW_ONLY
    method: str = DEFAULT_METHOD
    staff: PathLike | None = None
    calibrate: LogSource | None = None
    confidence: float = SimulationOptions.confidence


@taking(SolveArguments)
def solve(arguments: SolveArguments) -> Solution:
    """Book `cases` so that `target` of them, such as 8 or "80%", are expected to be feasible.

    `scenario` is a file, a built-in name or what `discover` gave. `cases` is a number or a table
    with the columns id, release, deadline, min_feasibility and type. With a log to `calibrate` on,
    the target is also met on its real cases, at the lower limit of the given `confidence`.

    `staff` is a workbook of people, skills and hours, such as `export` writes for a scenario.
    Ctrl-C gives the best schedule so far, marked `interrupted`. Raises `UnreachableError` if no
    schedule can meet the request, and `NoScheduleFoundError` if none was found in time.
    """
    method, output, log = arguments.method, arguments.output, arguments.calibrate
    check_method(method)
    refuse_rivals(arguments.given)
    if log is None:
        refuse_unused(arguments.given_of(LogFlags), "there is no log to `calibrate` on")
        warn_unused(arguments.given & {"confidence"}, "there is no log to `calibrate` on")
    elif not METHODS[method].aims_at_target:
        refuse_unused(["calibrate"], f"the {method} ignores the target")
    if arguments.tolerance is not None and not METHODS[method].counts_on_time:
        refuse_unused(["tolerance"], f"the {method} method takes durations as fixed")
    parameters = options_from(SolveParameters, arguments)
    simulation = options_from(SimulationOptions, arguments)
    if output is not None:
        check_output(output, [arguments.scenario, arguments.cases, arguments.staff, log])
    scenario = staffed(as_scenario(arguments.scenario), arguments.staff)
    request = make_request(scenario, options_from(RequestOptions, arguments))
    warn_unused_in_solving(arguments.given, request, [method])
    if METHODS[method].aims_at_target:
        warn_of_large_plans(request)
    title = solving_title(parameters, method)
    if log is None:
        with stage(title), precompiling(stages_of([method]), parameters.workers):
            solution, calibration = solve_request(request, method, parameters), None
    else:
        from harness.calibrating import RealCases, calibrate  # loads the simulator
        from scenarios.discovery.real_cases import for_backtest

        real = RealCases.of(for_backtest(as_log(log, arguments), scenario), request.scenario.tree)
        with stage(title):
            solution, calibration = calibrate(request, method, parameters, real, simulation)
    if output is not None:
        write_schedule(solution.schedule, output)
    return Solution(
        **dict(solution.summary),
        schedule=solution.schedule,
        calibration=calibration,
        output=None if output is None else Path(output),
    )
