"""Giving a value that was made in Python the checks of its file, by writing and reading it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from scenarios.errors import InputError, located
from scenarios.files.atomic import PathLike
from scenarios.files.documents import FORMAT_VERSION, header, write_json
from scenarios.files.scenario_file import scenario_from_json, scenario_to_json
from scenarios.files.schedule_file import schedule_from_json, schedule_to_json, was_read
from scenarios.files.tree_json import tree_from_json, tree_to_json
from scenarios.plan import Plan
from scenarios.process import Process
from scenarios.scenario import Scenario
from scenarios.schedule import Schedule
from scenarios.shapes import in_shape
from scenarios.tree import Node
from scenarios.unrolled import unroll


def checked_scenario(scenario: Scenario) -> Scenario:
    """What reading the file of `scenario` would give."""
    return scenario_from_json(scenario_to_json(in_shape(scenario)))


def scenario_from_dict(document: Mapping[str, Any]) -> Scenario:
    if not isinstance(document, Mapping):
        raise InputError(f"found a {type(document).__name__} where a dictionary is needed.")
    return scenario_from_json(header("scenario", FORMAT_VERSION) | as_json(document))


def scenario_to_dict(scenario: Scenario) -> dict[str, Any]:
    return scenario_to_json(checked_scenario(scenario))


def save_scenario(scenario: Scenario, path: PathLike) -> None:
    write_json(path, scenario_to_dict(scenario))


def as_json(value: Any) -> Any:
    """With the containers, trees and NumPy values in `value` as a file would have them."""
    if isinstance(value, Mapping):
        return {key: as_json(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return list(map(as_json, value))
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return tree_to_json(value) if isinstance(value, Node) else value


def checked_schedule(schedule: Schedule) -> Schedule:
    """What reading the file of `schedule` would give."""
    if was_read(schedule):
        return schedule
    schedule = in_shape(schedule)
    with located("scenario"):
        checked_scenario(schedule.scenario)  # plans are written along its trees
    _check_plans(schedule)
    return schedule_from_json(schedule_to_json(schedule))


def _check_plans(schedule: Schedule) -> None:
    """A file has its slots within its plans, so there they cannot be too few or too many."""
    sizes: dict[tuple[Process, Plan], int] = {}
    for position, case in enumerate(schedule.cases):
        with located(f"cases[{position}] ({case.id!r})"):
            if case.tree is not None:
                tree_from_json(tree_to_json(case.tree))
            shape = schedule.scenario.process_of(case), case.plan
            if shape not in sizes:
                sizes[shape] = _slot_count(*shape)
            if len(case.slots) != sizes[shape]:
                raise InputError(
                    f"has {len(case.slots)} slots, but its plan has {sizes[shape]} activities. "
                    "Give each planned activity one slot."
                )


def _slot_count(process: Process, plan: Plan) -> int:
    try:
        return len(unroll(process.tree, plan).activities)
    except ValueError:
        raise InputError(
            "the plan does not match the tree. Keep the scenario that it was made for."
        ) from None
