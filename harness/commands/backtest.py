"""The command `backtest`."""

from typing import Unpack

from pandas import DataFrame

from harness.inputs import LogFlags, LogSource, ScheduleSource, as_log, as_schedule, check_keywords
from harness.judging import bound_for
from harness.keeping import keeper_for
from harness.results.backtest import Backtest
from scenarios.files.atomic import PathLike
from simulator.backtest import backtest as drive_with_traces
from simulator.options import Policy, SimulationOptions


def backtest(
    schedule: ScheduleSource,
    log: LogSource,
    output: PathLike | None = None,
    *,
    in_sample: bool | None = None,
    runs: int | None = None,
    policy: Policy = "release",
    confidence: float = 0.95,
    seed: int = 0,
    workers: int | None = None,
    **log_flags: Unpack[LogFlags],
) -> Backtest:
    """Try a schedule on the real cases of a log, given as a file or a DataFrame.

    The log is read as by `discover`. `in_sample` labels it as the one that the scenario was learnt
    from; by default a file is if it has the scenario's name. `output` is as for `validate`.
    """
    check_keywords(log_flags, [*LogFlags.__annotations__, *backtest.__annotations__])
    options = SimulationOptions(
        runs=runs, policy=policy, confidence=confidence, seed=seed, workers=workers
    )
    booked = as_schedule(schedule)
    keep = keeper_for(output, booked, [schedule, log])
    real = as_log(log, log_flags)
    if in_sample is None:
        in_sample = not isinstance(log, DataFrame) and real.name == booked.scenario.name
    bound = bound_for(schedule, booked, workers=workers)
    found = drive_with_traces(booked, bound, real, options, in_sample=in_sample)
    written = keep("backtest", found, options)
    return Backtest(**dict(found), schedule=booked, output=written)
