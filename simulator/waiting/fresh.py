"""Runs for certifying a schedule, which no validation makes, whatever its seed."""

import numpy as np

from scenarios.limits import MAX_RUNS
from scenarios.schedule import Schedule
from simulator.engines.batches import in_batches
from simulator.engines.outcomes import Integers
from simulator.waiting.fast import FastWaitEngine
from simulator.waiting.rules import NEVER, Rules

_FIRST_RUN = 2**61  # far beyond the samples of `simulator.statistics.precision`
_STREAM_SPACING = 1 << MAX_RUNS.bit_length()


def fresh_runs(runs: int, stream: int) -> range:
    """The numbers of the first `runs` of a stream. Streams 0, 1, … have no run in common."""
    first = _FIRST_RUN + stream * _STREAM_SPACING
    return range(first, first + runs)


def on_time_ends(
    schedule: Schedule, runs: int, seed: int = 0, stream: int = 0, workers: int | None = None
) -> Integers:
    """By run and case, the earliest finish for which the case is on time.

    That is when its real work is done, or 0 if it has none. It is `NEVER` if the case leaves its
    plan, starts a slot later than the schedule's tolerance allows, or misses its deadline.
    """
    engine, numbers = FastWaitEngine.of(Rules(schedule), seed), fresh_runs(runs, stream)
    ends = np.empty((runs, len(schedule.cases)), np.int64)

    def work(batch: range) -> None:
        outcomes = engine.run(batch)
        prompt = outcomes.real_times.longest_wait <= (schedule.tolerance or 0)
        rows = slice(batch.start - numbers.start, batch.stop - numbers.start)
        ends[rows] = np.where(prompt, engine.rules.ends_in_time(outcomes), NEVER).T

    for _ in in_batches(work, numbers, engine.batch_size, workers):
        pass
    return ends
