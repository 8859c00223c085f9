"""What a schedule with overlaps is sure of under a chance constraint, by the simulator's runs."""

import time
from dataclasses import replace
from itertools import count

from harness.certifying import ERROR_RATES
from harness.progress import logger
from scenarios.compiled import working_time
from scenarios.cores import worker_count
from scenarios.schedule import TARGET_TOLERANCE, Schedule, whole_cases
from simulator.engines.fast import FastEngine
from simulator.sizes import RunBudget, step_count
from simulator.statistics.intervals import share_limits
from simulator.statistics.tally import tally
from simulator.waiting.fresh import fresh_runs
from solvers.chance.counts import are_independent
from solvers.methods import Method
from solvers.model.arrays import Ints
from solvers.model.model import Sampler
from solvers.parameters import SolveParameters
from solvers.problem import Problem
from solvers.solution import Solution
from solvers.solve import solve
from solvers.work import charge

# At most about 0.03 s a candidate. With 200,000 runs, a probability of 0.9 costs a margin of 0.003.
_SEARCH = RunBudget(1e8, 10_000, 200_000)
_TIMES_AS_MANY = 4  # runs for the certificate, and again after each failure


def solve_for_chance(
    problem: Problem, method: Method, parameters: SolveParameters, start: Solution | None
) -> Solution:
    """If one of our schedules should fail its certificate, one that needs none takes its place."""
    sample = _sampler(parameters.seed, worker_count(parameters.workers))
    solution = solve(problem, method, parameters, start, sample)
    schedule, summary = solution.schedule, solution.summary
    if summary.probability is None or are_independent(schedule.cases, summary.case_feasibility):
        return solution
    solution = _certified(solution)
    if solution.schedule.probability is not None or not method.is_ours:
        return solution
    logger.info("The schedule did not pass on fresh runs. Solving again, without their help")
    return solve(problem, method, parameters.limited_to(parameters.limit / 4), start)


def _sampler(seed: int, workers: int) -> Sampler:
    """For a search. Each call makes new runs, and none that a certificate will use."""
    streams = count(len(ERROR_RATES))

    def sample(schedule: Schedule) -> Ints:
        runs, steps = _SEARCH.runs_of(schedule), step_count(schedule)
        charge(0.003 + steps * (5e-6 + 3e-10 * runs / workers))
        return _histogram(schedule, runs, seed, next(streams), workers)

    return sample


def _certified(solution: Solution) -> Solution:
    """With `probability` raised to a 99.9% lower limit, where that says more than the proof."""
    began, schedule, summary = working_time(), solution.schedule, solution.summary
    cpu_began = time.process_time() - (summary.cpu_seconds or 0.0)
    least, runs = whole_cases(summary.target), _SEARCH.runs_of(schedule)
    proven, asked = summary.probability or 0.0, (summary.probability_asked or 0) - TARGET_TOLERANCE
    for attempt, error_rate in enumerate(ERROR_RATES):
        runs *= _TIMES_AS_MANY
        hits = int(_histogram(schedule, runs, summary.seed, attempt, summary.workers)[least:].sum())
        low, high = map(float, share_limits(hits, runs, 1 - 2 * error_rate))
        if not max(low, proven) < asked < high:
            break
    sure = max(low, proven)
    figures = {
        "probability": sure,
        "probability_runs": runs,
        "seconds": summary.seconds + working_time() - began,
        "cpu_seconds": time.process_time() - cpu_began,
    }
    claimed = replace(schedule, probability=sure if sure >= asked else None)
    return Solution(claimed, summary.model_copy(update=figures))


def _histogram(schedule: Schedule, runs: int, seed: int, stream: int, workers: int) -> Ints:
    engine = FastEngine.of(schedule, "hold", seed)
    return tally(engine, fresh_runs(runs, stream), workers).histogram
