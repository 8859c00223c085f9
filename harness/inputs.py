"""What the commands accept in place of a scenario, a schedule or a log."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any, TypeAlias

from pandas import DataFrame

from harness.options import options_from
from harness.results.discovery import Discovery
from harness.results.generation import Generation
from harness.results.solution import Solution
from harness.schedule_input import ScheduleSource, as_schedule, given_path
from scenarios import logs
from scenarios.errors import InputError, located
from scenarios.files.atomic import PathLike
from scenarios.files.documents import kind_of, read_json
from scenarios.files.scenario_file import read_scenario
from scenarios.files.schedule_file import schedule_from_json
from scenarios.files.values import checked_scenario
from scenarios.scenario import Scenario
from scenarios.schedule import Schedule

ScenarioSource: TypeAlias = PathLike | Scenario | Discovery | Generation
LogSource: TypeAlias = PathLike | DataFrame


@dataclass(frozen=True, kw_only=True)
class ColumnFlags:
    """How a log's table is laid out. What is left out is found from the log itself."""

    case_column: str | None = None
    activity_column: str | None = None
    resource_column: str | None = None
    start_column: str | None = None
    end_column: str | None = None
    lifecycle_column: str | None = None
    day_first: bool | None = None
    encoding: str | None = None
    sheet: str | None = None


@dataclass(frozen=True, kw_only=True)
class LogFlags(ColumnFlags):
    """`LogOptions` as users give them."""

    type_column: str | None = None
    keep_activity: str | Sequence[str] | None = None
    drop_activity: str | Sequence[str] | None = None
    since: date | str | None = None
    until: date | str | None = None
    repairs: bool = logs.LogOptions().repairs


def as_scenario(source: ScenarioSource | LogSource) -> Scenario:
    if isinstance(source, Scenario | Discovery | Generation):
        with located("the scenario"):
            return checked_scenario(source if isinstance(source, Scenario) else source.scenario)
    path = given_path(source, "a scenario")
    try:
        return read_scenario(path)
    except InputError:
        if Path(path).is_file() and is_log(path):
            raise InputError(
                f"{path}: is not JSON, so not a scenario. If it is an event log, learn a scenario "
                "from it with `overbook discover`, or do it all with `overbook run`."
            ) from None
        raise


def staffed(scenario: Scenario, staff: PathLike | None) -> Scenario:
    """`scenario` with what the workbook `staff` says, if there is one."""
    if staff is None:
        return scenario
    from scenarios.staff import with_staff  # loads openpyxl

    return with_staff(scenario, staff)


def as_either(source: ScenarioSource | ScheduleSource) -> Scenario | Schedule:
    """The scenario or the schedule, whichever `source` is."""
    if isinstance(source, Schedule | Solution):
        return as_schedule(source)
    if isinstance(source, str | os.PathLike) and Path(source).is_file() and not is_log(source):
        with located(source):
            document = read_json(source)
            if kind_of(document) == "schedule":
                return schedule_from_json(document)
    return as_scenario(source)


def is_log(source: object) -> bool:
    """Whether `source` is meant as an event log."""
    if isinstance(source, str | os.PathLike):
        return logs.is_log(source)
    return isinstance(source, DataFrame)


def as_log(source: LogSource | ScenarioSource, flags: LogFlags) -> logs.EventLog:
    options = options_from(
        logs.LogOptions,
        flags,
        keep_activities=several(flags.keep_activity),
        drop_activities=several(flags.drop_activity),
        since=_day("`since`", flags.since),
        until=_day("`until`", flags.until),
    )
    return logs.read_log(
        source if isinstance(source, DataFrame) else given_path(source, "a log"), options
    )


def refuse_unused(keys: Iterable[str], reason: str) -> None:
    """A flag that would do nothing is more likely a mistake than a wish."""
    for key in keys:
        raise InputError(f"`{key}` would do nothing: {reason}. Leave it out.")


def several(given: object) -> tuple[Any, ...]:
    """The values of a repeatable flag, of which Python callers may give just one."""
    if given is None:
        return ()
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(given)
    return (given,)


def _day(flag: str, day: date | str | None) -> date | None:
    if isinstance(day, datetime):
        return day.date()
    try:
        return date.fromisoformat(day) if isinstance(day, str) else day
    except ValueError:
        raise InputError(f"{flag} is {day!r}. Write a date like 2027-01-11.") from None
