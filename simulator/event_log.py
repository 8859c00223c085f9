"""What happened in simulated runs, activity by activity."""

from collections.abc import Iterator
from typing import NamedTuple

from scenarios.schedule import Schedule
from simulator.engines.outcomes import WaitReason
from simulator.engines.reference import SimpyEngine
from simulator.options import SimulationOptions
from simulator.policies import as_simulated, simpy_engine
from simulator.waiting.reference import SimpyWaitEngine


class Event(NamedTuple):
    """A slot that started. If its case failed meanwhile, it ends then and is not `completed`."""

    run: int
    case: str
    activity: str
    resource: str | None  # None for a wait
    enabled: int
    start: int
    end: int
    completed: bool
    outcome: str  # of the case: "feasible" or "on_time", or why not, such as "unplanned_branch"
    booked_start: int | None = None  # under `wait`, where `start` is the real one


def simulated_events(schedule: Schedule, options: SimulationOptions) -> Iterator[Event]:
    """The events of the first runs (by default one) that a validation with this seed makes."""
    engine, runs = simpy_engine(*as_simulated(schedule, options), options.seed), options.runs or 1
    return _as_booked(engine, runs) if isinstance(engine, SimpyEngine) else _real(engine, runs)


def _as_booked(engine: SimpyEngine, runs: int) -> Iterator[Event]:
    for number, run in enumerate(engine.each_run(range(runs))):
        for position, visit in run.started:
            case, failure = engine.schedule.cases[position], run.failures[position]
            slot = case.slots[visit.number]
            dropped = failure.time if failure and engine.policy == "release" else slot.end
            yield Event(
                run=number,
                case=case.id,
                activity=slot.activity,
                resource=slot.resource,
                enabled=visit.enabled,
                start=slot.start,
                end=min(slot.end, dropped),
                completed=slot.end <= dropped,
                outcome=failure.reason.name.lower() if failure else "feasible",
            )


def _real(engine: SimpyWaitEngine, runs: int) -> Iterator[Event]:
    for number, run in enumerate(engine.each_run(range(runs))):
        failed = engine.outcomes_of([run], 1).failed[:, :, 0]
        for work in sorted(run.work, key=lambda work: (work.start, work.case, work.number)):
            case = engine.rules.schedule.cases[work.case]
            slot = case.slots[work.number]
            reasons = (reason.name.lower() for reason in WaitReason if failed[reason, work.case])
            yield Event(
                run=number,
                case=case.id,
                activity=slot.activity,
                resource=slot.resource,
                enabled=work.enabled,
                start=work.start,
                end=work.end,
                completed=True,
                outcome=next(reasons, "on_time"),
                booked_start=slot.start,
            )
