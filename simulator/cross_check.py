"""The same runs in both engines."""

import logging

import numpy as np

from scenarios.schedule import Schedule
from simulator.engines.outcomes import count_runs, pack
from simulator.options import SimulationOptions
from simulator.policies import as_simulated, fast_engine, simpy_engine
from simulator.results.validation import CrossCheck
from simulator.sizes import CROSS_CHECK, step_count

# A run goes through nearly all of a small plan, but only a part of a large one.
_LEAST_STEPS_A_CASE = 130


def cross_check(schedule: Schedule, options: SimulationOptions, made: int) -> CrossCheck:
    """Compare each case's fate, with its reason and real times, in the first of the runs `made`."""
    schedule, policy = as_simulated(schedule, options)
    steps = max(step_count(schedule), _LEAST_STEPS_A_CASE * len(schedule.cases))
    runs = range(min(made, CROSS_CHECK.runs(steps)))
    fast = fast_engine(schedule, policy, options.seed).run(runs)
    reference = simpy_engine(schedule, policy, options.seed).run(runs)
    differing = (
        np.bitwise_or.reduce(fast.failed ^ reference.failed) | fast.feasible ^ reference.feasible
    )
    if fast.times and reference.times:
        differing |= pack(fast.times.done != reference.times.done)
        differing |= pack(fast.times.longest_wait != reference.times.longest_wait)
    disagreements = int(count_runs(differing).sum())
    if disagreements:
        logging.getLogger("overbook").warning(
            f"The two engines disagree on {disagreements:,} outcomes, which is a fault in "
            "Overbook. Rely on `engine='simpy'`, and report it with the schedule."
        )
    outcomes = len(runs) * len(schedule.cases)
    return CrossCheck(runs=len(runs), outcomes=outcomes, disagreements=disagreements)
