"""What the commands accept in place of a scenario, a schedule or a log."""

import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

from pandas import DataFrame

from harness.results.discovery import Discovery
from harness.results.solution import Solution
from scenarios import logs
from scenarios.discovery import DiscoveryOptions
from scenarios.discovery.options import Miner
from scenarios.errors import InputError, located, suggest
from scenarios.files.atomic import PathLike
from scenarios.files.documents import kind_of, read_json
from scenarios.files.scenario_file import BUILT_IN, read_scenario
from scenarios.files.schedule_file import read_schedule, schedule_from_json
from scenarios.scenario import Scenario, TimeUnit
from scenarios.schedule import Schedule

ScenarioSource: TypeAlias = PathLike | Scenario | Discovery
ScheduleSource: TypeAlias = PathLike | Schedule | Solution
LogSource: TypeAlias = PathLike | DataFrame


class LogFlags(TypedDict, total=False):
    """How to read a log. What is left out is found from the log itself."""

    case_column: str
    activity_column: str
    resource_column: str
    start_column: str
    end_column: str
    lifecycle_column: str
    day_first: bool
    encoding: str
    sheet: str
    keep_activity: str | Sequence[str]
    drop_activity: str | Sequence[str]
    since: date | str
    until: date | str
    repairs: bool


class DiscoveryFlags(LogFlags, total=False):
    """How to read a log and learn from it."""

    miner: Miner
    calendar: bool
    noise: float
    model: PathLike
    resources: str
    min_observations: int
    time_unit: TimeUnit
    name: str
    source: str


def as_scenario(source: ScenarioSource) -> Scenario:
    if isinstance(source, Scenario):
        return source
    if isinstance(source, Discovery):
        return source.scenario
    path = _path(source, "a scenario")
    try:
        return read_scenario(path)
    except InputError:
        if Path(path).is_file() and is_log(path):
            raise InputError(
                f"{path}: is not JSON, so not a scenario. If it is an event log, learn a scenario "
                "from it with `overbook discover`, or do it all with `overbook run`."
            ) from None
        raise


def as_schedule(source: ScheduleSource | ScenarioSource) -> Schedule:
    if isinstance(source, Schedule):
        return source
    if isinstance(source, Solution):
        return source.schedule
    path = _path(source, "a schedule")
    if str(path) in BUILT_IN and not Path(path).exists():
        raise InputError(f"{path}: is a scenario. Make a schedule for it with `overbook solve`.")
    if stored := max(Path(path).glob("*/schedule.json"), default=None):
        raise InputError(f"{path}: is a folder. Give one of its schedules, such as {stored}.")
    return read_schedule(path)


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


def as_log(source: LogSource, flags: Mapping[str, Any]) -> logs.EventLog:
    """Read a log with those of `flags` that are `LogFlags`."""
    given = {key: value for key, value in flags.items() if key in LogFlags.__annotations__}
    options = logs.LogOptions(
        keep_activities=several(given.pop("keep_activity", None)),
        drop_activities=several(given.pop("drop_activity", None)),
        since=_day("`since`", given.pop("since", None)),
        until=_day("`until`", given.pop("until", None)),
        **given,
    )
    return logs.read_log(
        source if isinstance(source, DataFrame) else _path(source, "a log"), options
    )


def discovery_options(flags: Mapping[str, Any]) -> DiscoveryOptions:
    """Those of `flags` that are about learning from a log, and not about reading it."""
    own = {key: value for key, value in flags.items() if key not in LogFlags.__annotations__}
    return DiscoveryOptions(**own)


def check_keywords(flags: Mapping[str, object], known: Iterable[str]) -> None:
    """Python lets any keyword into `**flags`."""
    for key in flags.keys() - set(known):
        raise TypeError(f"unexpected keyword argument {key!r}. {suggest(key, known)}")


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


def _path(source: object, wanted: str) -> PathLike:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"found a {type(source).__name__} where {wanted} or its path is needed.")
    return source


def _day(flag: str, day: date | str | None) -> date | None:
    if isinstance(day, datetime):
        return day.date()
    try:
        return date.fromisoformat(day) if isinstance(day, str) else day
    except ValueError:
        raise InputError(f"{flag} is {day!r}. Write a date like 2027-01-11.") from None
