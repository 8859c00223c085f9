"""The scenario file, and the scenarios that ship with Overbook."""

import logging
from dataclasses import asdict
from pathlib import Path
from typing import Any

from scenarios.errors import InputError, located, suggest
from scenarios.files.atomic import PathLike
from scenarios.files.calendar_json import (
    availability_from_json,
    calendar_to_json,
    unavailable_to_json,
)
from scenarios.files.documents import body, header, read_json, write_json
from scenarios.files.fields import Amount, Count, Duration, Name, Record, parse
from scenarios.files.tree_json import tree_from_json, tree_to_json
from scenarios.scenario import Scenario, Spread, TimeUnit

BUILT_IN = {
    path.stem: path for path in sorted((Path(__file__).parents[1] / "builtin").glob("*.json"))
}


class _SpreadEntry(Record):
    observations: Count
    cv: Amount


class _ScenarioEntry(Record):
    name: Name
    source: str | None = None
    time_unit: TimeUnit
    tree: Any
    resources: dict[Name, dict[Name, Duration]]
    unavailable: dict[Name, list[Any]] = {}  # noqa: RUF012 (pydantic copies it)
    calendar: Any = None
    spread: dict[Name, dict[Name, _SpreadEntry]] = {}  # noqa: RUF012


def read_scenario(source: PathLike) -> Scenario:
    """Read a scenario file, or a built-in scenario by its name."""
    path = Path(source)
    if not path.is_file() and str(source) in BUILT_IN:
        path = BUILT_IN[str(source)]
    with located(source):
        if not path.exists():
            raise InputError(
                f"is neither a file nor a built-in scenario. {suggest(str(source), BUILT_IN)}"
            )
        scenario = scenario_from_json(read_json(path))
    skills = {activity for row in scenario.resources.values() for activity in row}
    if unused := sorted(skills - set(scenario.durations)):
        logging.getLogger("overbook").warning(
            f"{source}: resources: {', '.join(map(repr, unused))} not in the tree, so never "
            "booked. Check the spelling."
        )
    return scenario


def write_scenario(scenario: Scenario, path: PathLike) -> None:
    """Write a scenario file atomically."""
    write_json(path, scenario_to_json(scenario))


def scenario_from_json(document: Any) -> Scenario:
    entry = parse(_ScenarioEntry, body(document, "scenario"))
    unavailable, calendar = availability_from_json(entry.calendar, entry.unavailable)
    return Scenario(
        name=entry.name,
        time_unit=entry.time_unit,
        tree=tree_from_json(entry.tree),
        resources=entry.resources,
        unavailable=unavailable,
        spread={
            resource: {name: Spread(seen.observations, seen.cv) for name, seen in row.items()}
            for resource, row in entry.spread.items()
        },
        source=entry.source,
        calendar=calendar,
    )


def scenario_to_json(scenario: Scenario) -> dict[str, Any]:
    optional = {
        "source": scenario.source,
        "calendar": scenario.calendar and calendar_to_json(scenario.calendar),
        "unavailable": unavailable_to_json(scenario),
        "spread": {
            resource: {activity: asdict(seen) for activity, seen in row.items()}
            for resource, row in scenario.spread.items()
        },
    }
    return {
        **header("scenario"),
        "name": scenario.name,
        "time_unit": scenario.time_unit,
        "tree": tree_to_json(scenario.tree),
        "resources": {resource: dict(row) for resource, row in scenario.resources.items()},
        **{key: value for key, value in optional.items() if value},
    }
