"""A schedule against the cases of a real log."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from scenarios.bound import Bound
from scenarios.errors import InputError
from scenarios.logs import EventLog
from scenarios.schedule import TARGET_TOLERANCE, Schedule
from scenarios.tree import Node, activities, describe
from simulator.engines.circuit import Circuit, build_circuits
from simulator.forest import Forest, common_tree
from simulator.options import SimulationOptions
from simulator.plans import plan_chances, plan_groups
from simulator.progress import with_progress
from simulator.results.backtest import Backtest, NodeBreak
from simulator.results.estimates import Estimate
from simulator.sizes import BACKTEST
from simulator.statistics.intervals import Floats, bounded_mean, scaled
from simulator.statistics.verdicts import judge_target
from simulator.worlds.resampling import resample
from simulator.worlds.traces import Flags, Traces


def backtest(
    schedule: Schedule,
    bound: Bound,
    log: EventLog,
    options: SimulationOptions,
    *,
    in_sample: bool = False,
) -> Backtest:
    """Drive `schedule` with the traces of `log`."""
    traces = explain(common_tree(schedule, "a backtest"), log)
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
    return Traces(tree, log.variants)


def backtest_traces(
    schedule: Schedule,
    bound: Bound,
    traces: Traces,
    options: SimulationOptions,
    *,
    in_sample: bool = False,
) -> Backtest:
    """`backtest`, with a log that `explain` has replayed on the schedule's tree."""
    if common_tree(schedule, "a backtest") != traces.tree:
        raise InputError(
            "the log was replayed on another tree than the cases follow. "
            "Backtest this schedule on its own."
        )
    cases, forest = len(schedule.cases), Forest(schedule)
    circuits = build_circuits(schedule, forest)
    tables = [
        traces.wires(case.plan, plan, circuit)
        for case, plan, circuit in with_progress(
            zip(schedule.cases, schedule.unrolled, circuits, strict=True),
            lambda done: f"Fitted the traces to the plans of {done:,} of {cases:,} cases",
        )
    ]

    def share_of_cases(by_trace: Floats) -> Estimate:
        return scaled(
            bounded_mean(by_trace, traces.counts, (0, cases), options.confidence), 1 / cases
        )

    # By node: how many of the cases first leave their plan there, on each trace and by the model.
    observed: defaultdict[int, Floats] = defaultdict(lambda: np.zeros(len(traces.counts)))
    promised: defaultdict[int, float] = defaultdict(float)
    for plan, group in plan_groups(schedule):
        for index, leaving in _first_exits(circuits[group[0]], tables[group[0]]):
            observed[index] += len(group) * leaving
        for index, chance in plan_chances(plan).leaves.items():
            promised[index] += len(group) * chance
    breaks = [
        NodeBreak(
            index=index,
            node=describe(forest.nodes[index]),
            promised=promised[index] / cases,
            observed=share_of_cases(leaving),
        )
        for index, leaving in observed.items()
        if promised[index] or leaving.any()
    ]
    runs = options.runs or BACKTEST.runs_of(schedule)
    simulated = resample(schedule, tables, traces.counts, runs, options)
    return Backtest(
        traces=traces.counts.sum(),
        plan_fit=share_of_cases(cases * traces.explained - sum(observed.values(), np.zeros(1))),
        simulated=simulated,
        expected_feasible=bound.lower,
        promised_fit=max(1 - sum(promised.values()) / cases, 0),
        promise_kept=simulated.high >= bound.lower - TARGET_TOLERANCE,
        target=schedule.target,
        target_verdict=judge_target(schedule.target, simulated),
        unexplained=traces.counts[~traces.explained].sum(),
        breaks=tuple(sorted(breaks, key=lambda found: found.promised - found.observed.mean)),
        in_sample=in_sample,
        cases=cases,
        runs=runs,
        policy=options.policy,
        seed=options.seed,
        confidence=options.confidence,
    )


def _first_exits(circuit: Circuit, wires: Flags) -> Iterator[tuple[int, Flags]]:
    """Each exit's node, with the traces that leave the plan there and nowhere further left."""
    inside = wires[0].copy()
    for wire, index in circuit.exits[["wire", "node"]].tolist():
        yield index, inside & wires[wire]
        inside &= ~wires[wire]
