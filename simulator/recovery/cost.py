"""When all cases are done: with the schedule and recovery in idle time, or by dispatching alone."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from scenarios.schedule import Schedule
from scenarios.tree import Choice, Loop, Node
from simulator.draws import Draws, draw_runs
from simulator.engines.reference import Run
from simulator.options import SimulationOptions
from simulator.plans import promised_end
from simulator.progress import with_progress
from simulator.recovery.dispatcher import Booking, Dispatcher, Remainder
from simulator.results.recovery import Completion, Recovery
from simulator.sizes import step_count
from simulator.statistics.intervals import Floats, count_mean, time_distribution, time_mean

# What it costs a visit, in steps, to look past one other case in the queues. It is a rough figure
# that only sets the default number of runs.
_QUEUE_STEPS = 1 / 150


def cost_of_failure(schedule: Schedule, runs: int, options: SimulationOptions) -> Recovery:
    """Both ways of working on the same draws. Failed cases free their slots, as under `release`."""
    cases, confidence = len(schedule.cases), options.confidence
    releases = np.array([case.release for case in schedule.cases])
    promised = np.array([promised_end(case) for case in schedule.cases])

    def figures(finished: list[int]) -> tuple[float, ...]:
        return max(finished), np.mean(finished - releases), int(np.sum(finished <= promised))

    def row(draws: list[Draws]) -> tuple[float, ...]:
        run = Run(schedule, draws, "release")
        scheduled, dispatched = finish_run(schedule, run, draws), dispatch(schedule, draws).finished
        return cases - run.failures.count(None), *figures(scheduled), *figures(dispatched)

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


def dispatch(schedule: Schedule, draws: list[Draws]) -> Dispatcher:
    """The schedule's cases from their releases on, without any of its bookings."""
    releases = (case.release for case in schedule.cases)
    return Dispatcher(schedule.scenario, list(map(Remainder, schedule.processes, draws, releases)))


def recover(schedule: Schedule, run: Run, draws: list[Draws]) -> Dispatcher:
    """The failed cases of `run`, from their failures on. Work that was dropped starts afresh.

    Recovery never displaces a live booking, so it cannot change the run.
    """
    failed = []
    for case, process, route, failure, own in zip(
        schedule.cases, schedule.processes, run.routes, run.failures, draws, strict=True
    ):
        if failure:
            done = {one.place for one in route.needed if case.slots[one.number].end <= failure.time}
            failed.append(Remainder(process, own, failure.time, done))
    return Dispatcher(schedule.scenario, failed, list(_bookings(schedule, run)) if failed else ())


def finish_run(schedule: Schedule, run: Run, draws: list[Draws]) -> list[int]:
    """When each case is done, as booked or by recovery."""
    recovered = iter(recover(schedule, run, draws).finished)
    return [
        next(recovered)
        if failure
        else max((case.slots[visit.number].end for visit in route.needed), default=case.release)
        for case, route, failure in zip(schedule.cases, run.routes, run.failures, strict=True)
    ]


def _bookings(schedule: Schedule, run: Run) -> Iterator[Booking]:
    """A slot is known to be superfluous once the last needed slot that precedes it has ended."""
    for position, (case, plan) in enumerate(zip(schedule.cases, schedule.unrolled, strict=True)):
        needed = {visit.number for visit in run.routes[position].needed}
        failure = run.failures[position]
        stop = failure.time if failure else schedule.makespan
        settled: list[int] = []
        for number, (slot, before) in enumerate(zip(case.slots, plan.predecessors, strict=True)):
            if number in needed:
                settled.append(slot.end)
            else:
                settled.append(max(map(settled.__getitem__, before), default=case.release))
            yield Booking(min(settled[-1], stop), slot.resource, (slot.start, slot.end))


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
