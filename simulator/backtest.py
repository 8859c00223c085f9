"""A schedule against the cases of a real log."""

import numpy as np

from scenarios.bound import Bound
from scenarios.errors import InputError
from scenarios.logs import EventLog
from scenarios.schedule import TARGET_TOLERANCE, Schedule
from scenarios.tree import Node, activities
from simulator.options import SimulationOptions
from simulator.policies import as_simulated
from simulator.results.backtest import Backtest
from simulator.sizes import BACKTEST, WAIT_SAMPLE
from simulator.statistics.verdicts import judge_target
from simulator.worlds.plan_fit import PlanFit
from simulator.worlds.resampling import Resampler
from simulator.worlds.strata import stratify
from simulator.worlds.traces import Traces


def backtest(
    schedule: Schedule,
    bound: Bound,
    log: EventLog,
    options: SimulationOptions,
    *,
    in_sample: bool = False,
) -> Backtest:
    """Drive `schedule` with the traces of `log`, and under `wait` with their durations."""
    traces = explain(schedule.processes[0].tree, log)
    return backtest_traces(schedule, bound, traces, options, in_sample=in_sample)


def explain(tree: Node, log: EventLog) -> Traces:
    """Replay a log on a tree once, for any number of backtests."""
    ours = activities(tree)
    theirs = dict.fromkeys(activity for trace in log.variants for activity in trace)
    if theirs.keys().isdisjoint(ours):
        raise InputError(
            f"{log.name}: none of its activities is in the schedule's tree: it has "
            f"{list(theirs)[:3]}, and the tree has {list(ours[:3])}. Give a log of the same "
            "process, or name the right column with `activity_column`."
        )
    return Traces(tree, log.variants, log)


def backtest_traces(
    schedule: Schedule,
    bound: Bound,
    traces: Traces,
    options: SimulationOptions,
    *,
    in_sample: bool = False,
) -> Backtest:
    """`backtest`, with a log that `explain` has replayed."""
    schedule, policy = as_simulated(schedule, options)
    strata = stratify(schedule, traces, singly=policy == "wait")
    fit = PlanFit(schedule, strata, options.confidence)
    resampler = Resampler(schedule, policy, strata, fit.tables, options)
    runs = options.runs or (WAIT_SAMPLE if policy == "wait" else BACKTEST).runs_of(schedule)
    resampled = resampler.run(runs)
    simulated, timing = resampler.estimate(resampled), resampled.tally.timing
    used, explained = np.zeros((2, len(strata.counts)), bool)
    for stratum in strata.strata:
        used[stratum.members] = True
        explained[stratum.members] |= stratum.traces.explained[strata.variant[stratum.members]]
    found = Backtest(
        traces=strata.counts[used].sum(),
        plan_fit=fit.observed,
        simulated=simulated,
        expected_feasible=bound.lower,
        promised_fit=fit.promised,
        promise_kept=True,
        target=schedule.target,
        target_verdict=judge_target(schedule.target, simulated),
        unexplained=strata.counts[used & ~explained].sum(),
        breaks=fit.breaks,
        in_sample=in_sample,
        cases=len(schedule.cases),
        runs=runs,
        policy=policy,
        seed=options.seed,
        confidence=options.confidence,
    )
    if timing and resampler.timekeeper:
        under_wait = {
            "tolerance": schedule.tolerance,
            "finish": schedule.promised_finish,
            "expected_on_time": schedule.expected_on_time,
            "timing": resampler.timekeeper.real_times(timing, runs, options.confidence),
            "seen_share": resampler.durations.seen_share,
        }
        found = found.model_copy(update=under_wait)
    kept = simulated.high >= found.promise - TARGET_TOLERANCE
    return found.model_copy(update={"promise_kept": kept})
