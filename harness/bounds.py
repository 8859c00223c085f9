"""Handing the solvers' bound to the simulator, which cannot compute one itself."""

from harness.progress import logger
from harness.results.solution import Solution
from scenarios.bound import Bound
from scenarios.schedule import TARGET_TOLERANCE, Schedule
from simulator.options import SimulationOptions
from simulator.policies import policy_for
from solvers.feasibility import certify

_MORE_EFFORT = 4
# Where the promise is another one. On the benchmark: a fifth of the time, and 0.14 cases wide.
_UNTESTED_EFFORT = 0.01


def bound_for(
    source: object, schedule: Schedule, options: SimulationOptions, effort: float | None = None
) -> Bound:
    """The solver's bound if `source` is a solution. A file's is computed: its claim is on trial."""
    if effort is None and isinstance(source, Solution) and source.is_as_solved:
        return source.bound
    workers, is_untested = options.workers, policy_for([schedule], options) == "wait"
    if effort is None:
        effort = _UNTESTED_EFFORT if is_untested and schedule.tolerance is not None else 1.0
    logger.info(f"Computing the bound of {schedule.slot_count:,} slots")
    bound = certify(schedule, effort=effort, workers=workers)
    target = None if is_untested else schedule.target
    if target is not None and bound.lower < target - TARGET_TOLERANCE <= bound.upper:
        logger.info("Narrowing the bracket, because the target lies within it")
        return certify(schedule, effort=min(_MORE_EFFORT * effort, 1e6), workers=workers)
    return bound
