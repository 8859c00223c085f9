"""When all cases are done: with the schedule and recovery in idle time, or by dispatching alone."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from scenarios.schedule import Schedule
from scenarios.tree import Choice, Loop, Node
from simulator.draws import draw_runs
from simulator.options import SimulationOptions
from simulator.policies import as_simulated
from simulator.progress import with_progress
from simulator.recovery.runs import Row, row_maker
from simulator.results.recovery import Completion, Recovery
from simulator.sizes import step_count
from simulator.statistics.intervals import Floats, count_mean, time_distribution, time_mean

# What it costs a visit, in steps, to look past one other case in the queues. It is a rough figure
# that only sets the default number of runs.
_QUEUE_STEPS = 1 / 150


def cost_of_failure(
    schedule: Schedule, runs: int, options: SimulationOptions, made: Mapping[int, Row]
) -> Recovery:
    """Both ways of working on the same draws. `hold` is taken as `release`.

    The runs that are `made` elsewhere, by the time of their turn, are taken from there.
    """
    cases, confidence = len(schedule.cases), options.confidence
    make = row_maker(*as_simulated(schedule, options), options.seed)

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
