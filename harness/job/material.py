"""What the main job works on, whether it starts from a scenario or from a log."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from harness.inputs import (
    LogFlags,
    LogSource,
    as_log,
    as_scenario,
    discovery_options,
    is_log,
    refuse_unused,
)
from harness.outputs import is_same_file
from harness.request import Request, parse_holdout
from scenarios.discovery import DiscoverySummary, discover
from scenarios.logs import EventLog
from scenarios.scenario import Scenario
from scenarios.tree import Silent


@dataclass(frozen=True)
class Material:
    """The `backtest_log` is `in_sample` if the scenario was learnt from it."""

    request: Request
    calibration_log: EventLog | None = None
    discovery: DiscoverySummary | None = None
    backtest_log: EventLog | None = None
    in_sample: bool = False


def prepare(
    source: Any,
    request_for: Callable[[Scenario], Request],
    holdout: float | str | None,
    calibrate: LogSource | None,
    flags: Mapping[str, Any],
) -> Material:
    """Read the job's inputs, and discover the scenario if `source` is a log."""
    if is_log(source):
        return _from_log(source, request_for, holdout, calibrate, flags)
    scenario = as_scenario(source)
    used = LogFlags.__annotations__ if calibrate is not None else {}
    unused = [key for key in flags if key not in used] + ["holdout"] * (holdout is not None)
    refuse_unused(unused, "the job starts from a scenario, not from a log")
    return Material(request_for(scenario), None if calibrate is None else as_log(calibrate, flags))


def _from_log(
    source: LogSource,
    request_for: Callable[[Scenario], Request],
    holdout: float | str | None,
    calibrate: LogSource | None,
    flags: Mapping[str, Any],
) -> Material:
    options = discovery_options(flags)
    share = None if holdout is None else parse_holdout(holdout)
    # A request needs only the time unit, so its faults can be told before discovery.
    request = request_for(Scenario("log", options.time_unit, Silent(), {}))
    log = as_log(source, flags)
    learning, testing = (log, log) if share is None else log.split(share)
    calibration_log = None
    if calibrate is source or is_same_file(source, calibrate):
        calibration_log = learning  # held-out cases stay unseen
    elif calibrate is not None:
        calibration_log = as_log(calibrate, flags)
    scenario, summary = discover(learning, options)
    request = replace(request, scenario=scenario)
    return Material(request, calibration_log, summary, testing, in_sample=share is None)
