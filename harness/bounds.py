"""Handing the solvers' bound to the simulator, which cannot compute one itself."""

from harness.progress import logger
from harness.results.solution import Solution
from scenarios.bound import Bound
from scenarios.schedule import TARGET_TOLERANCE, Schedule
from solvers.feasibility import certify

_MORE_EFFORT = 4


def bound_for(
    source: object, schedule: Schedule, effort: float | None = None, workers: int | None = None
) -> Bound:
    """The solver's bound if `source` is a solution. A file's is computed: its claim is on trial."""
    if effort is None and isinstance(source, Solution) and source.is_as_solved:
        return source.bound
    effort = 1.0 if effort is None else effort
    logger.info(f"Computing the bound of {schedule.slot_count:,} slots")
    bound = certify(schedule, effort=effort, workers=workers)
    if schedule.target is not None and (
        bound.lower < schedule.target - TARGET_TOLERANCE <= bound.upper
    ):
        logger.info("Narrowing the bracket, because the target lies within it")
        return certify(schedule, effort=min(_MORE_EFFORT * effort, 1e6), workers=workers)
    return bound
