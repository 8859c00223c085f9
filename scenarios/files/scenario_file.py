"""The scenario file, and the scenarios that ship with Overbook."""

import logging
from dataclasses import asdict
from pathlib import Path
from typing import Any

from scenarios.errors import InputError, located, suggest
from scenarios.files.atomic import PathLike
from scenarios.files.documents import body, header, read_json, write_json
from scenarios.files.fields import Amount, Count, Duration, Name, Record, Time, parse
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
    unavailable: dict[Name, list[tuple[Time, Time]]] = {}  # noqa: RUF012 (pydantic copies it)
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
    for resource, windows in entry.unavailable.items():
        for position, (start, end) in enumerate(windows):
            if end <= start:
                raise InputError(
                    f"unavailable.{resource}[{position}]: [{start}, {end}] is empty. "
                    "Write [start, end] with the end after the start."
                )
    return Scenario(
        name=entry.name,
        time_unit=entry.time_unit,
        tree=tree_from_json(entry.tree),
        resources=entry.resources,
        unavailable={resource: tuple(spans) for resource, spans in entry.unavailable.items()},
        spread={
            resource: {name: Spread(seen.observations, seen.cv) for name, seen in row.items()}
            for resource, row in entry.spread.items()
        },
        source=entry.source,
    )


def scenario_to_json(scenario: Scenario) -> dict[str, Any]:
    optional = {
        "source": scenario.source,
        "unavailable": {
            resource: [list(window) for window in windows]
            for resource, windows in scenario.unavailable.items()
        },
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
