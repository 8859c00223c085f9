"""When all cases are done: with the schedule and recovery in idle time, or by dispatching alone."""

from collections import Counter

import numpy as np

from scenarios.schedule import Schedule
from scenarios.tree import Choice, Loop, Node
from simulator.draws import Draws, draw_runs
from simulator.engines.reference import Run
from simulator.options import SimulationOptions
from simulator.plans import promised_end
from simulator.policies import as_simulated
from simulator.progress import with_progress
from simulator.recovery.dispatcher import Dispatcher, Remainder
from simulator.recovery.unfinished import Unfinished, after_release, after_wait
from simulator.results.recovery import Completion, Recovery
from simulator.sizes import step_count
from simulator.statistics.intervals import Floats, count_mean, time_distribution, time_mean
from simulator.waiting.reference import WaitRun
from simulator.waiting.rules import Rules

# What it costs a visit, in steps, to look past one other case in the queues. It is a rough figure
# that only sets the default number of runs.
_QUEUE_STEPS = 1 / 150


def cost_of_failure(schedule: Schedule, runs: int, options: SimulationOptions) -> Recovery:
    """Both ways of working on the same draws. `hold` is taken as `release`."""
    schedule, policy = as_simulated(schedule, options)
    rules, waits = Rules(schedule), policy == "wait"
    cases, confidence = len(schedule.cases), options.confidence
    releases = np.array([case.release for case in schedule.cases])
    promised = rules.due[:, 0] if waits else np.array(list(map(promised_end, schedule.cases)))

    def figures(finished: list[int]) -> tuple[float, ...]:
        return max(finished), np.mean(finished - releases), int(np.sum(finished <= promised))

    def row(draws: list[Draws]) -> tuple[float, ...]:
        if waits:
            run = after_wait(schedule, WaitRun(rules, draws, recovering=True), draws)
        else:
            run = after_release(schedule, Run(schedule, draws, "release"), draws)
        scheduled, dispatched = finish_run(schedule, run), dispatch(schedule, draws, waits).finished
        return len(run.failed), *figures(scheduled), *figures(dispatched)

    def completion(all_done: Floats, flow_time: Floats, on_time: Floats) -> Completion:
        return Completion(
            all_done=time_distribution(all_done, confidence),
            flow_time=time_mean(flow_time, confidence),
            on_time=count_mean(np.bincount(on_time.astype(int)), (0, cases), confidence),
        )

    drawn = with_progress(
        draw_runs(schedule.processes, options.seed, range(runs)),
        lambda done: f"Finished all cases in {done:,} of {runs:,} runs",
    )
    failed, *columns = np.array([row(draws) for draws in drawn]).T
    scheduled, dispatched = columns[:3], columns[3:]
    return Recovery(
        runs=runs,
        makespan=schedule.makespan,
        failed=count_mean(np.bincount(failed.astype(int)), (0, cases), confidence),
        scheduled=completion(*scheduled),
        dispatched=completion(*dispatched),
        difference=time_mean(scheduled[0] - dispatched[0], confidence),
    )


def dispatch(schedule: Schedule, draws: list[Draws], varies: bool = False) -> Dispatcher:
    """The schedule's cases from their releases on, without any of its bookings."""
    whole = [
        Remainder(process, own, case.release, varies=varies and process.varies)
        for case, process, own in zip(schedule.cases, schedule.processes, draws, strict=True)
    ]
    return Dispatcher(schedule.scenario, whole)


def recover(schedule: Schedule, run: Unfinished) -> Dispatcher:
    """The failed cases of `run`. They displace no live booking, so they cannot change it."""
    return Dispatcher(
        schedule.scenario, list(run.failed.values()), run.bookings if run.failed else ()
    )


def finish_run(schedule: Schedule, run: Unfinished) -> list[int]:
    """When each case is done, by its slots or by recovery."""
    recovered = dict(zip(run.failed, recover(schedule, run).finished, strict=True))
    return [recovered.get(case, end) for case, end in enumerate(run.ends)]


def recovery_steps(schedule: Schedule) -> float:
    """A measure of what one run costs. Loops that go on far beyond their plans count in full."""
    counted = Counter(schedule.processes).items()
    visits = sum(cases * _expected_visits(process.tree) for process, cases in counted)
    return max(step_count(schedule), visits) + visits * len(schedule.cases) * _QUEUE_STEPS


def _expected_visits(node: Node) -> float:
    """How many nodes a case visits on average if no plan limits it."""
    below = [_expected_visits(child) for child in node.children]
    if isinstance(node, Choice):
        return 1 + float(np.dot(node.p, below))
    if isinstance(node, Loop):
        return 1 + node.mean_iterations() * sum(below) - below[1]
    return 1 + sum(below)
