"""The command `run`."""

from collections.abc import Sequence
from datetime import datetime
from typing import Unpack

from pandas import DataFrame

from harness.inputs import (
    DiscoveryFlags,
    LogSource,
    ScenarioSource,
    check_keywords,
    refuse_unused,
    several,
)
from harness.job.material import prepare
from harness.job.steps import Job
from harness.job.store import Store
from harness.outputs import check_output, is_same_file
from harness.request import DEFAULT_CASES, DEFAULT_TARGET, Request, make_request
from harness.results.run import Run
from harness.solving import DEFAULT_TIME_LIMIT, METHODS, SolveOptions, check_method
from scenarios.files.atomic import PathLike
from scenarios.scenario import Scenario
from simulator.options import EngineName, Policy, ValidationOptions
from solvers.problem import Method, PlanKind


def run(
    scenario_or_log: ScenarioSource | LogSource,
    output: PathLike,
    *,
    cases: int | PathLike | DataFrame = DEFAULT_CASES,
    target: float | str = DEFAULT_TARGET,
    method: Method | Sequence[Method] = METHODS,
    plan: PlanKind | None = None,
    min_case_feasibility: float = 0.0,
    max_iterations: int | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    start: datetime | str | None = None,
    time_zone: str | None = None,
    calibrate: LogSource | None = None,
    holdout: float | str | None = None,
    stress: bool = True,
    runs: int | None = None,
    half_width: float | None = None,
    policy: Policy = "release",
    engine: EngineName = "fast",
    confidence: float = 0.95,
    seed: int = 0,
    workers: int | None = None,
    **flags: Unpack[DiscoveryFlags],
) -> Run:
    """Discover if need be, solve with each `method`, validate, and report in the folder `output`.

    Takes the keywords of `discover`, `solve` and `validate`. From a log, the schedules are also
    backtested: on all its cases, or on the latest `holdout`, such as "20%", which discovery then
    does not see. An earlier run's results in the folder are replaced.
    """
    check_keywords(flags, [*DiscoveryFlags.__annotations__, *run.__annotations__])
    methods = several(method) or METHODS
    for name in methods:
        check_method(name)
    solving = SolveOptions(plan, max_iterations, time_limit, workers, seed)
    validation = ValidationOptions(
        runs=runs,
        half_width=half_width,
        policy=policy,
        engine=engine,
        confidence=confidence,
        seed=seed,
        workers=workers,
        cross_check=True,
    )
    if calibrate is not None and set(methods) == {"baseline"}:
        refuse_unused(["calibrate"], "the baseline ignores the target")
    store = Store(output)
    inputs = [scenario_or_log, cases, calibrate, flags.get("model")]
    store.check(methods, inputs)
    # A run may start from the scenario that an earlier one left in the folder.
    keeps_scenario = is_same_file(store.scenario_file, scenario_or_log)
    if not keeps_scenario:
        check_output(store.scenario_file, inputs)

    def request_for(scenario: Scenario) -> Request:
        return make_request(
            scenario,
            cases=cases,
            target=target,
            min_case_feasibility=min_case_feasibility,
            start=start,
            time_zone=time_zone,
        )

    material = prepare(scenario_or_log, request_for, holdout, calibrate, flags)
    return Job(material, methods, solving, validation, stress, store, keeps_scenario).carry_out()
