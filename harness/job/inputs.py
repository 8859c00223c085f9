"""What the main job works on, whether it starts from a scenario or from a log."""

from dataclasses import dataclass

from harness.inputs import LogFlags, as_log, as_scenario, is_log, refuse_unused, staffed
from harness.job.arguments import RunArguments
from harness.options import RequestOptions, options_from
from harness.outputs import is_same_file
from harness.request import Request, check_request, make_request, parse_holdout
from scenarios.discovery import DiscoveryOptions, DiscoverySummary, discover
from scenarios.discovery.real_cases import for_backtest
from scenarios.logs import EventLog
from scenarios.scenario import Scenario
from solvers.planning.lean import lean_plans


@dataclass(frozen=True)
class JobInputs:
    """The `backtest_log` is `in_sample` if the scenario was learnt from it."""

    scenario: Scenario  # with the workbook's staff; the request's has its pools expanded
    request: Request
    calibration_log: EventLog | None = None
    discovery: DiscoverySummary | None = None
    backtest_log: EventLog | None = None
    in_sample: bool = False


def read_inputs(arguments: RunArguments) -> JobInputs:
    """Read the job's inputs, and discover the scenario if it starts from a log."""
    source, calibrate = arguments.scenario_or_log, arguments.calibrate
    asked = options_from(RequestOptions, arguments)
    if not is_log(source):
        scenario = staffed(as_scenario(source), arguments.staff)
        unused = arguments.given_of(DiscoveryOptions) + sorted({"holdout"} & arguments.given)
        if calibrate is None:
            unused += arguments.given_of(LogFlags)
        refuse_unused(unused, "the job starts from a scenario, not from a log")
        request = make_request(scenario, asked)
        log = None if calibrate is None else for_backtest(as_log(calibrate, arguments), scenario)
        return JobInputs(scenario, request, log)
    options = options_from(DiscoveryOptions, arguments)
    share = None if arguments.holdout is None else parse_holdout(arguments.holdout)
    check_request(asked, options.time_unit)
    if arguments.staff is not None:
        from scenarios.staff import check_staff  # loads openpyxl

        check_staff(arguments.staff)
    log = as_log(source, arguments)
    learning, testing = (log, log) if share is None else log.split(share)
    calibration_log = None
    if calibrate is source or is_same_file(source, calibrate):
        calibration_log = learning  # held-out cases stay unseen
    elif calibrate is not None:
        calibration_log = as_log(calibrate, arguments)
    scenario, summary = discover(learning, options, lean_plans)
    scenario = staffed(scenario, arguments.staff)
    request = make_request(scenario, asked)
    if calibration_log is not None:
        calibration_log = for_backtest(calibration_log, scenario)
    testing = for_backtest(testing, scenario, log)
    return JobInputs(scenario, request, calibration_log, summary, testing, share is None)
