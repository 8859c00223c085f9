"""Which of several schedules gets more cases through, on common random numbers."""

from collections.abc import Mapping
from functools import reduce
from itertools import combinations

import numpy as np

from scenarios.errors import InputError
from scenarios.schedule import Schedule
from simulator.engines.batches import in_batches
from simulator.engines.outcomes import Integers
from simulator.options import SimulationOptions
from simulator.policies import fast_engine, policy_for, with_tolerance
from simulator.results.validation import Comparison, Difference
from simulator.sizes import FAST_VALIDATION, WAIT_SAMPLE
from simulator.statistics.paired import count_changes, mean_change


def compare(schedules: Mapping[str, Schedule], options: SimulationOptions) -> Comparison:
    """Each schedule against each earlier one.

    The case at one position takes the same path in all of them, so the difference is known far
    more closely than their own intervals suggest. Under `wait` all are judged by one tolerance.
    """
    if not schedules:
        raise InputError("there is no schedule to compare. Give two or more.")
    names, booked = list(schedules), list(schedules.values())
    policy, tolerance, budget = policy_for(booked, options), None, FAST_VALIDATION
    if policy == "wait":
        leading = min(booked, key=lambda schedule: schedule.tolerance is None)
        tolerance, budget = with_tolerance(leading, options.tolerance).tolerance, WAIT_SAMPLE
        booked = [with_tolerance(schedule, tolerance) for schedule in booked]
    runs = options.runs or min(map(budget.runs_of, booked))
    engines = [fast_engine(schedule, policy, options.seed) for schedule in booked]
    pairs = [(later, earlier) for earlier, later in combinations(range(len(names)), 2)]
    cases = max(len(schedule.cases) for schedule in booked)

    def work(batch: range) -> Integers:
        totals = [engine.run(batch).totals for engine in engines]
        return np.array([count_changes(totals[a], totals[b], cases) for a, b in pairs])

    size = min(engine.batch_size for engine in engines)
    counted = reduce(np.add, in_batches(work, range(runs), size, options.workers))
    differences = (
        Difference(
            **dict(mean_change(changes, options.confidence)), first=names[a], second=names[b]
        )
        for (a, b), changes in zip(pairs, counted, strict=True)
    )
    return Comparison(
        runs=runs,
        differences=tuple(differences),
        policy=policy,
        tolerance=tolerance,
        seed=options.seed,
        confidence=options.confidence,
    )
