"""One schedule tried in many worlds, each on the same random numbers."""

from dataclasses import replace
from functools import cache

import numpy as np

from scenarios.schedule import Schedule
from simulator.certainty import find_certainty
from simulator.engines.batches import in_batches
from simulator.engines.flow import Chances, drawn_flow
from simulator.engines.outcomes import Engine, Integers
from simulator.forest import Forest
from simulator.options import StressOptions
from simulator.policies import as_simulated, fast_engine
from simulator.results.estimates import Estimate
from simulator.results.stress import StressName, StressResult, Timing
from simulator.sizes import STRESS_WORLD, WAIT_WORLD
from simulator.statistics.intervals import certain, count_mean
from simulator.statistics.paired import count_changes, mean_change
from simulator.statistics.verdicts import judge_target

_MOST_BITS_KEPT = 2**29  # 64 MiB


class StressRunner:
    """Makes the runs of a world, and sets them against those of the model."""

    def __init__(self, schedule: Schedule, options: StressOptions) -> None:
        schedule, self.policy = as_simulated(schedule, options)
        self.schedule, self.options, self.forest = schedule, options, Forest(schedule)
        budget = WAIT_WORLD if self.policy == "wait" else STRESS_WORLD
        self.runs = options.runs or min(budget.runs_of(schedule), options.most_world_runs)
        engine = fast_engine(schedule, self.policy, options.seed)
        if engine.program.wires * self.runs <= _MOST_BITS_KEPT:
            engine = replace(engine, flow=cache(engine.flow))  # most worlds have the model's paths
        self.engine = engine
        self._cases = len(schedule.cases)
        self._model_span = find_certainty(schedule, self.policy).span
        self.model_totals = self.totals(self.engine)
        self.unstressed = self.simulated(self.model_totals, level=0)

    def totals(self, engine: Engine) -> Integers:
        """The number of feasible cases, or under `wait` of those on time, in each run."""
        size, workers = engine.batch_size, self.options.workers
        parts = in_batches(lambda runs: engine.run(runs).totals, range(self.runs), size, workers)
        return np.concatenate(list(parts))

    def totals_with(self, chances: Chances) -> Integers:
        """The same, where decisions are taken with other probabilities."""
        flow = drawn_flow(self.engine.program, self.options.seed, chances)
        return self.totals(replace(self.engine, flow=flow))

    def simulated(self, totals: Integers, level: float) -> Estimate:
        # What is certain in the model need not be so in another world.
        span = (0, self._cases) if level else self._model_span
        return count_mean(np.bincount(totals), span, self.options.confidence)

    def change(self, totals: Integers, level: float) -> Estimate:
        changes = count_changes(totals, self.model_totals[: len(totals)], self._cases)
        change = mean_change(changes, self.options.confidence)
        return change if level else certain(change.mean)

    def result(
        self,
        stress: StressName,
        level: float,
        label: str,
        totals: Integers,
        timing: Timing | None = None,
    ) -> StressResult:
        simulated = self.simulated(totals, level)
        verdict = judge_target(self.schedule.target, simulated)
        return StressResult(
            stress=stress,
            level=level,
            simulated=simulated,
            change=self.change(totals, level),
            label=label if level else "as modelled",
            spread=float(totals.std()),
            target_missed=None if verdict is None else verdict == "missed",
            timing=timing,
        )
