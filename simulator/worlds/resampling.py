"""Runs in which each case takes a real trace at random."""

from functools import reduce

import numpy as np

from scenarios.schedule import Schedule
from simulator.engines.batches import in_batches
from simulator.engines.fast import FastEngine
from simulator.engines.outcomes import Integers, pack
from simulator.options import SimulationOptions
from simulator.results.estimates import Estimate
from simulator.statistics.intervals import Floats, scaled, share
from simulator.worlds.traces import Flags


def resample(
    schedule: Schedule, tables: list[Flags], counts: Integers, runs: int, options: SimulationOptions
) -> Estimate:
    """The feasible cases of a run. `tables` has each case's wires by trace, seen `counts` times.

    More runs cannot make up for few traces, so the interval is that of a share in as many trials
    as there are traces, or in fewer if the result is more sensitive to them than a share is.
    """
    engine, cases = FastEngine.of(schedule, options.policy, options.seed), len(tables)
    log = np.repeat(np.arange(len(counts)), counts)

    def work(batch: range) -> tuple[Integers, Floats]:
        random = np.random.default_rng([options.seed, batch.start])
        picks = log[random.integers(len(log), size=(len(batch), cases)).T]
        own = [pack(table.take(row, axis=1)) for table, row in zip(tables, picks, strict=True)]
        wires = np.concatenate([rows[:1] for rows in own] + [rows[1:] for rows in own])
        totals = engine.execute(wires, len(batch)).totals
        halves = [_by_trace(picks[:, half::2], totals[half::2], len(counts)) for half in (0, 1)]
        return np.bincount(totals, minlength=cases + 1), np.array(halves)

    parts = in_batches(work, range(runs), engine.batch_size, options.workers)
    histogram, sums = reduce(lambda a, b: (a[0] + b[0], a[1] + b[1]), parts)
    values = np.arange(cases + 1)
    mean = float(values @ histogram / runs)
    binomial = mean * (cases - mean)
    trials = 1 / (1 / len(log) + 1 / runs)
    if binomial:
        of_traces = max(_influence_variance(sums, counts / len(log), mean, runs), binomial)
        of_runs = float((values - mean) ** 2 @ histogram / runs)
        trials = binomial / (of_traces / len(log) + of_runs / runs)
    return scaled(share(mean / cases * trials, trials, options.confidence), cases)


def _by_trace(picks: Integers, totals: Integers, traces: int) -> Floats:
    """For each trace, how often it was picked, and the sum of those runs' totals."""
    weights = np.broadcast_to(totals, picks.shape).ravel()
    return np.array([np.bincount(picks.ravel(), w, traces) for w in (None, weights)], float)


def _influence_variance(sums: Floats, shares: Floats, mean: float, runs: int) -> float:
    """How much the mean depends on which traces are in the log (the delta method).

    A trace's influence is the covariance of its picks with the total. Multiplying the estimates
    from two halves of the runs, rather than squaring one, keeps their noise out of the result.
    """
    first, second = (sums[:, 1] - mean * sums[:, 0]) / (runs / 2) / shares
    return float(shares @ (first * second))
