"""The command `validate`."""

from harness.arguments import checked
from harness.bounds import bound_for
from harness.policies import implied_policy
from harness.progress import logger
from harness.results.validation import Validation
from harness.saving import saver_for
from harness.schedule_input import ScheduleSource, as_schedule
from scenarios.files.atomic import PathLike
from simulator import validation
from simulator.options import EngineName, Policy, ValidationOptions
from simulator.stays import booked_stays


@checked
def validate(
    schedule: ScheduleSource,
    output: PathLike | None = None,
    *,
    runs: int | None = None,
    half_width: float | None = None,
    policy: Policy | None = None,
    tolerance: int | str | None = None,
    engine: EngineName = ValidationOptions.engine,
    confidence: float = ValidationOptions.confidence,
    effort: float | None = None,
    seed: int = ValidationOptions.seed,
    workers: int | None = None,
) -> Validation:
    """Test a schedule's promise by simulation. A refuted one is a `verdict`, not an error.

    `schedule` is a file or what `solve` gave. Give `runs`, or the `half_width` that the interval
    is to have, or neither. More `effort` than 1 narrows a bound that is a bracket. `output` is a
    folder for the result and its report, or a .json file for the result alone.

    The `policy` "wait" draws real durations and counts the cases that are on time. It is the
    default if the schedule has a tolerance, or with a `tolerance` such as "15min".
    """
    options = ValidationOptions(
        runs=runs,
        half_width=half_width,
        policy=implied_policy(policy, tolerance),
        tolerance=tolerance,
        engine=engine,
        confidence=confidence,
        seed=seed,
        workers=workers,
    )
    booked = as_schedule(schedule)
    save = saver_for(output, booked, [schedule])
    bound = bound_for(schedule, booked, options, effort)
    logger.info("Simulating")
    found = validation.validate(booked, bound, options)
    written = save("validation", found, options)
    stays = None if found.timing else booked_stays(booked, options)
    return Validation(**dict(found), stays=stays, schedule=booked, output=written)
