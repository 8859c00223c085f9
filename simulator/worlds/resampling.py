"""Runs in which each case takes a real one at random."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np

from scenarios.errors import InputError
from scenarios.schedule import Schedule
from simulator.draws import Bits
from simulator.engines.batches import in_batches
from simulator.engines.fast import FastEngine
from simulator.engines.outcomes import Integers, Outcomes, pack
from simulator.options import Policy, SimulationOptions
from simulator.policies import fast_engine
from simulator.results.estimates import Estimate
from simulator.statistics.intervals import Floats, scaled, share
from simulator.statistics.tally import Tally
from simulator.waiting.fast import FastWaitEngine
from simulator.waiting.timing import Timekeeper
from simulator.worlds.real_durations import RealDurations
from simulator.worlds.strata import Strata
from simulator.worlds.traces import Flags


@dataclass(frozen=True)
class Resampled:
    tally: Tally
    sums: Floats  # for each half of the runs, by unit: its picks, and the sum of their runs' totals

    def __add__(self, other: Resampled) -> Resampled:
        return Resampled(self.tally + other.tally, self.sums + other.sums)


class Resampler:
    """`tables` has each case's wires by trace. Under `wait` real durations come along."""

    def __init__(
        self,
        schedule: Schedule,
        policy: Policy,
        strata: Strata,
        tables: list[Flags],
        options: SimulationOptions,
    ) -> None:
        self._strata, self._tables, self._options = strata, tables, options
        self._engine = engine = fast_engine(schedule, policy, options.seed)
        self._logs = [np.repeat(one.members, strata.counts[one.members]) for one in strata.strata]
        self.timekeeper: Timekeeper | None = None
        if isinstance(engine, FastWaitEngine):
            log = strata.strata[0].traces.log
            if log is None or log.events["seconds"].isna().all():
                raise InputError(
                    "the log has no durations, which a backtest under wait needs. Name their "
                    "columns, or test the paths alone with `policy='release'`."
                )
            self.timekeeper = Timekeeper(engine.rules)
            self.durations = RealDurations(engine, log, strata, options.seed)

    def run(self, runs: int) -> Resampled:
        size, workers = self._engine.batch_size, self._options.workers
        return reduce(add, in_batches(self._batch, range(runs), size, workers))

    def _batch(self, batch: range) -> Resampled:
        random = np.random.default_rng([self._options.seed, batch.start])
        picks = np.empty((len(self._tables), len(batch)), np.int64)
        for stratum, log in zip(self._strata.strata, self._logs, strict=True):
            size = len(batch), len(stratum.cases)
            picks[stratum.cases] = log[random.integers(len(log), size=size).T]
        variants = zip(self._tables, self._strata.variant[picks], strict=True)
        own = [pack(table.take(row, axis=1)) for table, row in variants]
        wires = np.concatenate([rows[:1] for rows in own] + [rows[1:] for rows in own])
        outcomes, units = self._execute(wires, picks), len(self._strata.counts)
        halves = [_by_unit(picks[:, half::2], outcomes.totals[half::2], units) for half in (0, 1)]
        return Resampled(Tally.of(outcomes, self.timekeeper), np.array(halves))

    def _execute(self, wires: Bits, picks: Integers) -> Outcomes:
        runs = picks.shape[1]
        if isinstance(self._engine, FastEngine):
            return self._engine.execute(wires, runs)
        return self._engine.execute(wires, runs, lambda needed: self.durations.of(needed, picks))

    def estimate(self, found: Resampled) -> Estimate:
        """The cases of a run that get through.

        More runs cannot make up for few real cases, so the interval is that of a share in as many
        trials as there are of them, or in fewer if the result is more sensitive to them than that.
        """
        histogram, runs, cases = found.tally.histogram, found.tally.runs, len(self._tables)
        counts, values = self._strata.counts, np.arange(cases + 1)
        weights = np.zeros(len(counts))  # of one real case in the mean
        for stratum, log in zip(self._strata.strata, self._logs, strict=True):
            weights[stratum.members] += len(stratum.cases) / cases / len(log)
        per_trial = float(counts @ weights**2)
        mean = float(values @ histogram / runs)
        binomial = mean * (cases - mean)
        trials = 1 / (per_trial + 1 / runs)
        if binomial:
            of_log = max(_influence_variance(found.sums, counts, mean, runs), binomial * per_trial)
            of_runs = float((values - mean) ** 2 @ histogram / runs)
            trials = binomial / (of_log + of_runs / runs)
        return scaled(share(mean / cases * trials, trials, self._options.confidence), cases)


def _by_unit(picks: Integers, totals: Integers, units: int) -> Floats:
    weights = np.broadcast_to(totals, picks.shape).ravel()
    return np.array([np.bincount(picks.ravel(), w, units) for w in (None, weights)], float)


def _influence_variance(sums: Floats, counts: Integers, mean: float, runs: int) -> float:
    """How much the mean depends on which cases are in the log (the delta method).

    A unit's influence is the covariance of its picks with the total. Multiplying the estimates
    from two halves of the runs, rather than squaring one, keeps their noise out of the result.
    """
    first, second = (sums[:, 1] - mean * sums[:, 0]) / (runs / 2)
    return float((first * second / counts).sum())
