"""Turning a search's own on-time figures into a promise, on draws that it never saw."""

import time
from dataclasses import replace

import numpy as np

from scenarios.compiled import working_time
from scenarios.errors import NoScheduleFoundError
from scenarios.schedule import TARGET_TOLERANCE, Schedule, whole_cases
from simulator.statistics.intervals import count_mean, share_limits
from simulator.waiting.fresh import on_time_ends
from solvers.methods.punctual.goal import Goal
from solvers.model.arrays import NEVER, Flags
from solvers.solution import Solution

# The chance that an attempt's limit lies above the truth. Whichever attempt is the first to pass,
# they add up to less than one in a thousand.
ERROR_RATES = (8e-4, 1e-4, 5e-5, 2.5e-5)


def certified(solution: Solution) -> Solution:
    """With `expected_on_time`, a 99.9% lower limit, and with target and floors met at that level.

    The finish is fixed before an attempt draws its runs. After a failed attempt, those runs choose
    a later one. If a probability was asked for, it is certified in place of the expected target.
    """
    began, schedule, summary = working_time(), solution.schedule, solution.summary
    cpu_began = time.process_time() - (summary.cpu_seconds or 0.0)
    floors = np.array([case.min_feasibility or 0.0 for case in schedule.cases])
    count, asked = whole_cases(summary.target), summary.probability_asked
    chance = (count, asked) if asked is not None and count else None
    goal = Goal(summary.target, floors, summary.on_time_runs or 1, chance)
    for attempt, error_rate in enumerate(ERROR_RATES):
        done = on_time_ends(schedule, goal.runs, summary.seed, attempt, summary.workers)
        is_on_time = done <= schedule.promised_finish
        limit, case_limits = lower_limits(schedule, is_on_time, error_rate)
        enough = is_on_time.sum(axis=1, keepdims=True) >= count
        probability = None if asked is None else lower_limits(schedule, enough, error_rate)[0]
        lead = limit - goal.target if probability is None else probability - (asked or 0.0)
        if min(lead, (case_limits - floors).min()) >= -TARGET_TOLERANCE:
            figures = {
                "finish": schedule.finish,
                "expected_on_time": limit,
                "case_on_time": tuple(is_on_time.mean(axis=0).tolist()),
                "on_time_runs": goal.runs,
                "probability": probability,
                "probability_runs": None if probability is None else goal.runs,
                "seconds": summary.seconds + working_time() - began,
                "cpu_seconds": time.process_time() - cpu_began,
            }
            claimed = replace(schedule, expected_on_time=limit, probability=probability)
            return Solution(claimed, summary.model_copy(update=figures))
        later, goal = goal.earliest_finish(done), replace(goal, runs=2 * goal.runs)
        if later >= NEVER:  # every run that a later finish can win is needed
            later = int(done.max(initial=0, where=done < NEVER))
        if summary.horizon is None:
            schedule = replace(schedule, finish=max(later, schedule.promised_finish))
    raise NoScheduleFoundError(
        f"The schedule found did not pass on fresh runs: {limit:.4g} cases are sure to be on time, "
        f"for a target of {goal.target:g}, and the least sure case has {case_limits.min():.1%}. "
        "Raise `time_limit`, or ask for a little less."
    )


def lower_limits(
    schedule: Schedule, is_on_time: Flags, error_rate: float
) -> tuple[float, np.ndarray]:
    """Of the expected number of on-time cases, and of each case's chance."""
    (runs, cases), totals = is_on_time.shape, is_on_time.sum(axis=1)
    if not any(process.is_random for process in set(schedule.processes)):
        return float(totals[0]), is_on_time[0].astype(float)
    confidence = 1 - 2 * error_rate
    limit = count_mean(np.bincount(totals), (0, cases), confidence).low
    return limit, share_limits(is_on_time.sum(axis=0), runs, confidence)[0]
