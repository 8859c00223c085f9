"""When all cases are done: with the schedule and recovery in idle time, or by dispatching alone."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import lru_cache

import numpy as np

from scenarios.schedule import Schedule
from scenarios.tree import Choice, Loop, Node
from simulator.draws import Draws, draw_runs
from simulator.engines.outcomes import Integers
from simulator.options import SimulationOptions
from simulator.plans import promised_end
from simulator.policies import as_simulated
from simulator.progress import with_progress
from simulator.recovery.dispatcher import Dispatcher, Remainder
from simulator.recovery.unfinished import FailuresRun, Unfinished, after_release, after_wait
from simulator.results.recovery import Completion, Recovery
from simulator.sizes import RECOVERY, step_count
from simulator.statistics.intervals import Floats, count_mean, time_distribution, time_mean
from simulator.waiting.reference import WaitRun
from simulator.waiting.rules import Rules

Row = tuple[float, ...]

# What it costs a visit, in steps, to look past one other case in the queues. It is a rough figure
# that only sets the default number of runs.
_QUEUE_STEPS = 1 / 150


def cost_of_failure(
    schedule: Schedule, runs: int, options: SimulationOptions, made: Mapping[int, Row]
) -> Recovery:
    """Both ways of working on the same draws. `hold` is taken as `release`.

    The runs that are `made` elsewhere, by the time of their turn, are taken from there.
    """
    cases, confidence, make = len(schedule.cases), options.confidence, _row_maker(schedule, options)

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
    rows = [made.get(run) or make(run, draws) for run, draws in enumerate(drawn)]
    failed, *columns = np.array(rows).T
    scheduled, dispatched = columns[:3], columns[3:]
    return Recovery(
        runs=runs,
        makespan=schedule.makespan,
        failed=count_mean(np.bincount(failed.astype(int)), (0, cases), confidence),
        scheduled=completion(*scheduled),
        dispatched=completion(*dispatched),
        difference=time_mean(scheduled[0] - dispatched[0], confidence),
    )


def rows_from_last(
    schedule: Schedule, runs: int, options: SimulationOptions
) -> Iterator[tuple[int, Row]]:
    """For another process, which so meets `cost_of_failure` half-way."""
    make = _row_maker(schedule, options)
    drawn = list(draw_runs(schedule.processes, options.seed, range(runs)))
    return ((run, make(run, drawn[run])) for run in reversed(range(runs)))


def _row_maker(schedule: Schedule, options: SimulationOptions) -> Callable[[int, list[Draws]], Row]:
    """From a run's number and draws: the failed cases, and three figures for each way."""
    schedule, policy = as_simulated(schedule, options)
    rules, waits = Rules(schedule), policy == "wait"
    releases = np.array([case.release for case in schedule.cases])
    promised = rules.due[:, 0] if waits else np.array(list(map(promised_end, schedule.cases)))
    closed = tuple(schedule.scenario.unavailable.items())
    known = _dispatched_runs(
        tuple(schedule.processes), tuple(releases), closed, options.seed, waits
    )

    def figures(finished: Integers) -> Row:
        return finished.max(), np.mean(finished - releases), int(np.sum(finished <= promised))

    def row(number: int, draws: list[Draws]) -> Row:
        if waits:
            run = after_wait(schedule, WaitRun(rules, draws, recovering=True), draws)
        else:
            run = after_release(schedule, FailuresRun(schedule, draws), draws)
        dispatched = known.get(number)
        if dispatched is None:
            dispatched = np.array(dispatch(schedule, draws, waits).finished)
            if number < RECOVERY.most:  # all that a job makes, and little memory
                known[number] = dispatched
        return len(run.failed), *figures(np.array(finish_run(schedule, run))), *figures(dispatched)

    return row


@lru_cache(maxsize=1)
def _dispatched_runs(*_: Hashable) -> dict[int, Integers]:
    """By run. Dispatching ignores the bookings, so a job's schedules share what it gave."""
    return {}


def dispatch(schedule: Schedule, draws: list[Draws], varies: bool = False) -> Dispatcher:
    """The schedule's cases from their releases on, without any of its bookings."""
    whole = [
        Remainder(process, own, case.release, varies=varies and process.varies)
        for case, process, own in zip(schedule.cases, schedule.processes, draws, strict=True)
    ]
    return Dispatcher(schedule.scenario, whole, {})


def recover(schedule: Schedule, run: Unfinished) -> Dispatcher:
    """The failed cases of `run`. They displace no live booking, so they cannot change it."""
    bookings = run.bookings if run.failed else {}
    return Dispatcher(schedule.scenario, list(run.failed.values()), bookings)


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
