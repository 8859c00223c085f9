"""What happened in simulated runs, activity by activity."""

from collections.abc import Iterator
from typing import NamedTuple

from scenarios.schedule import Schedule
from simulator.engines.reference import SimpyEngine
from simulator.options import SimulationOptions


class Event(NamedTuple):
    """A slot that started. If its case failed meanwhile, it ends then and is not `completed`."""

    run: int
    case: str
    activity: str
    resource: str
    enabled: int
    start: int
    end: int
    completed: bool
    outcome: str  # of the case: "feasible", or why it failed, such as "unplanned_branch"


def simulated_events(schedule: Schedule, options: SimulationOptions) -> Iterator[Event]:
    """The events of the first runs (by default one) that a validation with this seed makes."""
    engine = SimpyEngine(schedule, options.policy, options.seed)
    for number, run in enumerate(engine.each_run(range(options.runs or 1))):
        for position, visit in run.started:
            case, failure = schedule.cases[position], run.failures[position]
            slot = case.slots[visit.number]
            dropped = failure.time if failure and options.policy == "release" else slot.end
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
