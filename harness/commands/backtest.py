"""The command `backtest`."""

from dataclasses import KW_ONLY, dataclass

from pandas import DataFrame

from harness.arguments import Arguments, taking
from harness.bounds import bound_for
from harness.inputs import LogFlags, LogSource, as_log
from harness.options import options_from
from harness.policies import implied_policy
from harness.results.backtest import Backtest
from harness.saving import saver_for
from harness.schedule_input import ScheduleSource, as_schedule
from scenarios.discovery.real_cases import for_backtest
from scenarios.files.atomic import PathLike
from simulator.backtest import backtest as drive_with_traces
from simulator.options import SimulationOptions


@dataclass(frozen=True)
class BacktestArguments(Arguments, LogFlags, SimulationOptions):
    schedule: ScheduleSource
    log: LogSource
    output: PathLike | None = None
    _: KW_ONLY
    in_sample: bool | None = None


@taking(BacktestArguments)
def backtest(arguments: BacktestArguments) -> Backtest:
    """Try a schedule on the real cases of a log, given as a file or a DataFrame.

    The log is read as by `discover`. `in_sample` labels it as the one that the scenario was learnt
    from; by default a file is if it has the scenario's name. Under the `policy` "wait" the
    durations are the log's too. `tolerance` and `output` are as for `validate`.
    """
    source, log, in_sample = arguments.schedule, arguments.log, arguments.in_sample
    policy = implied_policy(arguments.policy, arguments.tolerance)
    options = options_from(SimulationOptions, arguments, policy=policy)
    booked = as_schedule(source)
    save = saver_for(arguments.output, booked, [source, log])
    real = for_backtest(as_log(log, arguments), booked.scenario)
    if in_sample is None:
        in_sample = not isinstance(log, DataFrame) and real.name == booked.scenario.name
    bound = bound_for(source, booked, options)
    found = drive_with_traces(booked, bound, real, options, in_sample=in_sample)
    written = save("backtest", found, options)
    return Backtest(**dict(found), schedule=booked, output=written)
