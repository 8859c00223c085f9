"""The command `stress`."""

from collections.abc import Sequence

from harness.arguments import checked
from harness.inputs import ScenarioSource, as_scenario, several
from harness.outages import read_outage
from harness.results.stress import Stress
from harness.saving import saver_for
from harness.schedule_input import ScheduleSource, as_schedule
from harness.unused import warn_unused_in_stress
from scenarios.files.atomic import PathLike
from simulator.options import Policy, StressKind, StressOptions
from simulator.policies import policy_for
from simulator.stress import stress as apply_stresses


@checked
def stress(
    schedule: ScheduleSource,
    output: PathLike | None = None,
    *,
    stress: StressKind | Sequence[StressKind] | None = None,
    level: float | Sequence[float] | None = None,
    cv: float | Sequence[float] | None = None,
    outage: str | Sequence[str] | None = None,
    world: ScenarioSource | None = None,
    runs: int | None = None,
    policy: Policy | None = None,
    tolerance: int | str | None = None,
    confidence: float = StressOptions.confidence,
    seed: int = StressOptions.seed,
    workers: int | None = None,
) -> Stress:
    """Try a schedule in worlds that differ from its model; by default, in a standard set.

    `stress` picks kinds, and `level` says how far they drift. `cv` varies the durations. An
    `outage` is a resource's name, or "Bench@600..900" for a while. `world` is the same tree with
    other probabilities. Where durations vary, `tolerance` says what is on time. `output` is as
    for `validate`.
    """
    booked = as_schedule(schedule)
    options = StressOptions(
        stresses=several(stress),
        levels=several(level),
        cv=several(cv),
        outages=tuple(read_outage(text, booked) for text in several(outage)),
        world=None if world is None else as_scenario(world),
        runs=runs,
        policy=policy,
        tolerance=tolerance,
        confidence=confidence,
        seed=seed,
        workers=workers,
    )
    warn_unused_in_stress(options, policy_for([booked], options))
    save = saver_for(output, booked, [schedule, world])
    found = apply_stresses(booked, options)
    written = save("stress", found, options)
    return Stress(**dict(found), schedule=booked, output=written)
