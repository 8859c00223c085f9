"""The command `replan`."""

import time
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import Any

from pandas import DataFrame

from harness.arguments import Arguments, taking
from harness.inputs import ColumnFlags, LogSource, refuse_unused, several
from harness.options import RequestOptions, options_from
from harness.outputs import check_output
from harness.progress import logger, stage
from harness.replanning import remarks
from harness.replanning.asked import listed_cases, read_now, read_outages
from harness.replanning.booking import Rebooking
from harness.replanning.promise import Promise
from harness.request import clock_for, parse_target
from harness.results.replan import Replan, changes
from harness.schedule_input import ScheduleSource, as_schedule
from scenarios.compiled import working_time
from scenarios.errors import InputError
from scenarios.files.atomic import PathLike
from scenarios.files.schedule_file import write_schedule
from scenarios.logs import LogOptions
from scenarios.progress.day import day_at
from scenarios.progress.work_log import read_work, without_markers
from scenarios.revisions import revised
from scenarios.schedule import Schedule
from solvers.parameters import REPLAN_SECONDS, SolveParameters


@dataclass(frozen=True)
class ReplanArguments(Arguments, ColumnFlags):
    schedule: ScheduleSource
    output: PathLike | None = None
    _: KW_ONLY
    now: int | str | datetime
    log: LogSource | None = None
    cases: PathLike | DataFrame | None = None
    absent: str | Sequence[str] | None = None
    outage: str | Sequence[str] | None = None
    target: float | str | None = None
    min_case_feasibility: float | None = None
    start: datetime | date | str | None = None
    time_zone: str | None = None
    time_limit: float = REPLAN_SECONDS
    workers: int | None = None
    seed: int = SolveParameters.seed


@taking(ReplanArguments)
def replan(arguments: ReplanArguments) -> Replan:
    """Book what is left of `schedule` at `now`, and move as few bookings as can be.

    The `log` holds what the cases have done so far; a row with no end is still running. `cases` is
    the new list of cases, and the `absent` are taken off it. An `outage` is as for `stress`. The
    `target` is for the cases that are left, and is by default the same share of them as before.

    Raises `UnreachableError` if the target cannot be reached any more.
    """
    began, cpu_began = working_time(), time.process_time()
    parameters, output = options_from(SolveParameters, arguments), arguments.output
    floor = RequestOptions(min_case_feasibility=arguments.min_case_feasibility).min_case_feasibility
    earlier = _with_clock(as_schedule(arguments.schedule), arguments)
    if output is not None:
        check_output(output, [arguments.schedule, arguments.log, arguments.cases])
    now = read_now(arguments.now, earlier)
    outages = read_outages(several(arguments.outage), earlier, now)
    rows = []
    if arguments.log is not None:
        rows = read_work(arguments.log, options_from(LogOptions, arguments), earlier, now)
    rows, absent = without_markers(rows, earlier.scenario)
    cases = listed_cases(earlier, arguments.cases, several(arguments.absent), floor)
    cases = [case for case in cases if case.id not in absent]

    budget = parameters.budget()
    with stage("Re-planning"), budget.ended_by_ctrl_c():
        promise = Promise.of(earlier, budget.seed, budget.workers)
        if floor is None:
            cases = [promise.floor_for(case) for case in cases]
        day = day_at(now, earlier, cases, rows, outages)
        warnings = list(remarks.on_the_log(earlier, rows, day, now))
        warnings += remarks.on_outages(earlier, outages, now)
        for warning in warnings:
            logger.warning(warning)
        if not day.open:
            raise InputError(
                "Every case is finished or absent, so nothing is left to book. "
                "To book further ones, list them in `cases`."
            )
        left = [case.request for case in day.open]
        given = arguments.target
        target = promise.target_for(left) if given is None else parse_target(given, len(left))
        rebooking = Rebooking(earlier, day, target, promise.usual_fit, floor or 0.0, parameters)
        solution, planned = rebooking.solution(budget)

    later = solution.schedule
    outcome = remarks.on_the_outcome(earlier, day, later, rebooking.lost)
    for warning in (*outcome, *remarks.on_the_hours(earlier, later)):
        warnings.append(warning)
        logger.warning(warning)
    were = [leaf.slot for case in planned for leaf in case.rest.leaves()]
    later = revised(earlier, later, now, were, day.seen)
    if output is not None:
        write_schedule(later, output)
    figures: dict[str, Any] = dict(solution.summary) | {
        "seconds": working_time() - began,
        "cpu_seconds": time.process_time() - cpu_began,
        "history": (),
        "interrupted": budget.interrupt.is_set(),
        "warnings": (*warnings, *solution.summary.warnings),
    }
    written = None if output is None else Path(output)
    return Replan(**figures, **changes(earlier, later, day), schedule=later, output=written)


def _with_clock(schedule: Schedule, arguments: ReplanArguments) -> Schedule:
    """A log with dates needs a clock, which a schedule that was solved without one lacks."""
    if schedule.clock is not None:
        refuse_unused(sorted(arguments.given & {"start", "time_zone"}), "the schedule has a clock")
        return schedule
    clock = clock_for(schedule.scenario, arguments.start, arguments.time_zone)
    return replace(schedule, clock=clock) if clock else schedule
