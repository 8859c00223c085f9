"""Simulated runs as an event log."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from harness.progress import logger
from reports.quantities import counted
from scenarios.clock import NOTIONAL_START, Clock
from scenarios.errors import InputError
from scenarios.files.atomic import PathLike
from scenarios.limits import MAX_LOG_ROWS
from scenarios.logs import Event, write_log
from scenarios.logs.writing import case_of_run
from scenarios.schedule import Schedule
from simulator.event_log import simulated_events
from simulator.options import SimulationOptions


def write_runs(schedule: Schedule, options: SimulationOptions, path: PathLike) -> int:
    """Write what happened in the runs, and give the number of events."""
    runs = options.runs or 1
    if runs * sum(sum(plan.need) for plan in schedule.unrolled) > MAX_LOG_ROWS:
        raise InputError(
            f"`runs` is {runs:,}, which makes a log of over {MAX_LOG_ROWS:,} events, the limit. "
            "Use fewer."
        )
    clock = schedule.clock or Clock(NOTIONAL_START, "UTC", schedule.scenario.time_unit)
    if schedule.makespan > clock.last_time:
        raise InputError(f"{path}: the schedule lasts millennia, so its events have no dates.")
    logger.info(f"Simulating {counted(runs, 'run')}")
    count = 0

    def tallied() -> Iterator[Event]:
        nonlocal count
        for event in _events(schedule, options, clock):
            count += 1
            yield event

    write_log(tallied(), path)
    return count


def _events(schedule: Schedule, options: SimulationOptions, clock: Clock) -> Iterator[Event]:
    """Each case's events together. In several runs, each run's case has an ID of its own."""
    position = {case.id: number for number, case in enumerate(schedule.cases)}
    is_single = (options.runs or 1) == 1
    for run, events in groupby(simulated_events(schedule, options), attrgetter("run")):
        for event in sorted(events, key=lambda event: position[event.case]):
            booked = event.booked_start
            if event.end > clock.last_time:
                raise InputError("the work lasts millennia, so its events have no dates.")
            yield Event(
                case=event.case if is_single else case_of_run(run + 1, event.case),
                activity=event.activity,
                resource=event.resource or "",
                start=clock.moment(event.start),
                end=clock.moment(event.end),
                extra={
                    "enabled_time": clock.moment(event.enabled),
                    "run": run + 1,
                    "outcome": event.outcome,
                    "cut_short": int(not event.completed),
                }
                | ({} if booked is None else {"booked_start": clock.moment(booked)}),
            )
