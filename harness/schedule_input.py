"""What the commands accept in place of a schedule. It loads none of the readers of logs."""

import os
from pathlib import Path
from typing import TypeAlias

from harness.results.solution import Solution
from scenarios.errors import InputError, located
from scenarios.files.atomic import PathLike
from scenarios.files.scenario_file import BUILT_IN
from scenarios.files.schedule_file import read_schedule
from scenarios.files.values import checked_schedule
from scenarios.schedule import Schedule

ScheduleSource: TypeAlias = PathLike | Schedule | Solution


def as_schedule(source: object) -> Schedule:
    if isinstance(source, Solution) and source.is_as_solved:
        return source.schedule
    if isinstance(source, Schedule | Solution):
        with located("the schedule"):
            return checked_schedule(source if isinstance(source, Schedule) else source.schedule)
    path = given_path(source, "a schedule")
    if str(path) in BUILT_IN and not Path(path).exists():
        raise InputError(f"{path}: is a scenario. Make a schedule for it with `overbook solve`.")
    if stored := max(Path(path).glob("*/schedule.json"), default=None):
        raise InputError(f"{path}: is a folder. Give one of its schedules, such as {stored}.")
    return read_schedule(path)


def given_path(source: object, wanted: str) -> PathLike:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"found a {type(source).__name__} where {wanted} or its path is needed.")
    return source
