"""Single runs in which all cases are finished. No compiled code is loaded for them."""

from collections.abc import Callable, Hashable, Iterator
from functools import lru_cache

import numpy as np

from scenarios.schedule import Schedule
from simulator.draws import Draws, draw_runs
from simulator.engines.outcomes import Integers
from simulator.options import Policy
from simulator.plans import promised_end
from simulator.recovery.dispatcher import Dispatcher, Remainder
from simulator.recovery.unfinished import FailuresRun, Unfinished, after_release, after_wait
from simulator.sizes import RECOVERY
from simulator.waiting.reference import WaitRun
from simulator.waiting.rules import Rules

Row = tuple[float, ...]


def rows_from_last(
    schedule: Schedule, policy: Policy, seed: int, runs: int
) -> Iterator[tuple[int, Row]]:
    """For another process, which so meets `cost_of_failure` half-way."""
    make = row_maker(schedule, policy, seed)
    drawn = list(draw_runs(schedule.processes, seed, range(runs)))
    return ((run, make(run, drawn[run])) for run in reversed(range(runs)))


def row_maker(schedule: Schedule, policy: Policy, seed: int) -> Callable[[int, list[Draws]], Row]:
    """From a run's number and draws: the failed cases, and three figures for each way."""
    rules, waits = Rules(schedule), policy == "wait"
    releases = np.array([case.release for case in schedule.cases])
    promised = rules.due[:, 0] if waits else np.array(list(map(promised_end, schedule.cases)))
    closed = tuple(schedule.scenario.unavailable.items())
    known = _dispatched_runs(tuple(schedule.processes), tuple(releases), closed, seed, waits)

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
