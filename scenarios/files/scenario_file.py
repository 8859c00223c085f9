"""The scenario file, and the scenarios that ship with Overbook."""

import logging
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field, TypeAdapter

from scenarios.errors import InputError, located, suggest
from scenarios.files.atomic import PathLike, check_path, exists, is_file
from scenarios.files.calendar_json import (
    availability_from_json,
    calendar_to_json,
    unavailable_to_json,
)
from scenarios.files.documents import body, check_version, header, read_json, write_json
from scenarios.files.fields import Amount, Count, Duration, Name, Probability, Record, parse
from scenarios.files.tree_json import tree_from_json, tree_to_json
from scenarios.history import History
from scenarios.limits import MAX_CAPACITY, MAX_TIME
from scenarios.scenario import CaseType, Scenario, TimeUnit
from scenarios.spread import Spread
from scenarios.tree import Loop, Node, walk

BUILT_IN = {
    path.stem: path for path in sorted((Path(__file__).parents[1] / "builtin").glob("*.json"))
}


def _rising(quantiles: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if len(quantiles) < 2 or quantiles[0][0] != 0 or quantiles[-1][0] != 1:
        raise ValueError("List pairs [p, time] from p = 0 to p = 1, like [[0, 10], [1, 30]]")
    for (p, time), (next_p, next_time) in pairwise(quantiles):
        if next_p < p or next_time < time:
            raise ValueError(f"[{next_p:g}, {next_time:g}] is out of order. Let p and time rise")
    return quantiles


_Quantile = tuple[Probability, Annotated[Amount, Field(le=MAX_TIME)]]


class _SpreadEntry(Record):
    observations: Count | None = None
    cv: Amount | None = None
    quantiles: Annotated[tuple[_Quantile, ...], AfterValidator(_rising)] = ()


class _TypeEntry(Record):
    share: Amount = 0.0
    tree: Any = None
    resources: dict[Name, dict[Name, Duration]] = {}  # noqa: RUF012 (pydantic copies it)
    spread: dict[Name, dict[Name, _SpreadEntry]] = {}  # noqa: RUF012


class _ScenarioEntry(Record):
    name: Name
    source: str | None = None
    time_unit: TimeUnit
    tree: Any
    resources: dict[Name, dict[Name, Duration]]
    unavailable: dict[Name, list[Any]] = {}  # noqa: RUF012 (pydantic copies it)
    calendar: Any = None
    spread: dict[Name, dict[Name, _SpreadEntry]] = {}  # noqa: RUF012
    waits: dict[Name, Duration] = {}  # noqa: RUF012
    capacity: dict[Name, Annotated[Duration, Field(le=MAX_CAPACITY)]] = {}  # noqa: RUF012
    same_resource: tuple[Annotated[tuple[Name, ...], Field(min_length=1)], ...] = ()
    types: dict[Name, _TypeEntry] = {}  # noqa: RUF012
    history: History | None = None


def read_scenario(source: PathLike) -> Scenario:
    """Read a scenario file, or a built-in scenario by its name."""
    check_path(source)
    path = Path(source)
    if not is_file(path) and str(source) in BUILT_IN:
        path = BUILT_IN[str(source)]
    with located(source):
        if not exists(path):
            raise InputError(
                f"is neither a file nor a built-in scenario. {suggest(str(source), BUILT_IN)}"
            )
        scenario = scenario_from_json(read_json(path))
    for warning in _idle_entries(scenario):
        logging.getLogger("overbook").warning(f"{source}: {warning}. Check the spelling.")
    return scenario


def _idle_entries(scenario: Scenario) -> Iterator[str]:
    tables = (scenario.resources, *(own.resources for own in scenario.types.values()))
    skills = {(name, key) for table in tables for name, row in table.items() for key in row}
    if unused := sorted({activity for _, activity in skills} - set(scenario.activities)):
        yield f"resources: {', '.join(map(repr, unused))} not in the tree, so never booked"
    spreads = {f"types.{name}.spread": own.spread for name, own in scenario.types.items()}
    for place, table in ({"spread": scenario.spread} | spreads).items():
        idle = [(name, key) for name in table for key in table[name] if (name, key) not in skills]
        if idle:
            more = f" (and {len(idle) - 1:,} more)" if idle[1:] else ""
            yield f"{place}.{'.'.join(idle[0])}{more}: has no effect, as 'resources' lacks it"


def write_scenario(scenario: Scenario, path: PathLike) -> None:
    """Write a scenario file atomically."""
    write_json(path, scenario_to_json(scenario))


def scenario_from_json(document: Any) -> Scenario:
    entry = parse(_ScenarioEntry, body(document, "scenario"))
    unavailable, calendar = availability_from_json(entry.calendar, entry.unavailable)
    scenario = Scenario(
        name=entry.name,
        time_unit=entry.time_unit,
        tree=tree_from_json(entry.tree),
        resources=entry.resources,
        unavailable=unavailable,
        spread=_spread_from(entry.spread),
        source=entry.source,
        calendar=calendar,
        waits=entry.waits,
        capacity=entry.capacity,
        same_resource=entry.same_resource,
        types={name: _type_from(own, f"types.{name}") for name, own in entry.types.items()},
        history=entry.history,
    )
    check_version(document, next(newer_keys(scenario), None))
    return scenario


def _type_from(entry: _TypeEntry, place: str) -> CaseType:
    given = "tree" in entry.model_fields_set  # null is a tree too
    tree = tree_from_json(entry.tree, f"{place}.tree") if given else None
    return CaseType(entry.share, tree, entry.resources, _spread_from(entry.spread))


def _spread_from(table: dict[str, dict[str, _SpreadEntry]]) -> dict[str, dict[str, Spread]]:
    return {
        resource: {activity: Spread(**dict(entry)) for activity, entry in row.items()}
        for resource, row in table.items()
    }


def newer_keys(scenario: Scenario) -> Iterator[str]:
    """What `scenario` has that format version 1 cannot hold."""
    keys = ("waits", "capacity", "same_resource", "types", "history")
    yield from (repr(key) for key in keys if getattr(scenario, key))
    if any(isinstance(node, Loop) and node.q_first for node in walk(scenario.tree)):
        yield "'q_first'"
    for spread in (spread for row in scenario.spread.values() for spread in row.values()):
        if spread.quantiles:
            yield "'quantiles'"
        elif spread.observations is None or spread.cv is None:
            yield "a spread without both 'observations' and 'cv'"


def scenario_to_json(scenario: Scenario) -> dict[str, Any]:
    return {
        **header("scenario", 1 + any(newer_keys(scenario))),
        "name": scenario.name,
        "time_unit": scenario.time_unit,
        "tree": tree_to_json(scenario.tree),
        "resources": _rows(scenario.resources),
        **_not_empty(
            source=scenario.source,
            calendar=scenario.calendar and calendar_to_json(scenario.calendar),
            unavailable=unavailable_to_json(scenario),
            spread=_spread_to_json(scenario.spread),
            waits=dict(scenario.waits),
            capacity=dict(scenario.capacity),
            same_resource=list(map(list, scenario.same_resource)),
            types={name: _type_to_json(own) for name, own in scenario.types.items()},
            history=scenario.history and _history_to_json(scenario.history),
        ),
    }


def _history_to_json(history: History) -> Any:
    return _history_adapter().dump_python(history, mode="json", exclude_defaults=True)


@cache
def _history_adapter() -> TypeAdapter[History]:
    return TypeAdapter(History)


def _type_to_json(own: CaseType) -> dict[str, Any]:
    tables = _not_empty(resources=_rows(own.resources), spread=_spread_to_json(own.spread))
    return {"share": own.share, **own_tree_to_json(own.tree), **tables}


def own_tree_to_json(tree: Node | None) -> dict[str, Any]:
    """The key of a type's or a case's tree, if it has one."""
    return {} if tree is None else {"tree": tree_to_json(tree)}


def _rows(table: Mapping[str, Mapping[str, int]]) -> dict[str, dict[str, int]]:
    return {resource: dict(row) for resource, row in table.items()}


def _spread_to_json(table: Mapping[str, Mapping[str, Spread]]) -> dict[str, Any]:
    def entry(spread: Spread) -> dict[str, Any]:
        figures = {"observations": spread.observations, "cv": spread.cv}
        given = {key: value for key, value in figures.items() if value is not None}
        return given | _not_empty(quantiles=list(map(list, spread.quantiles)))

    return {name: {key: entry(row[key]) for key in row} for name, row in table.items()}


def _not_empty(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}
