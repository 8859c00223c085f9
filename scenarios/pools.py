"""A resource with a capacity as so many alike, which is how solvers and the simulator see it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from scenarios.errors import InputError
from scenarios.scenario import Scenario

_Value = TypeVar("_Value")


def with_pools_expanded(scenario: Scenario) -> Scenario:
    """A capacity of 2 turns `Nurse` into `Nurse 1` and `Nurse 2`, wherever it is named."""
    if not scenario.capacity:
        return scenario
    members = {
        pool: [f"{pool} {number}" for number in range(1, size + 1)]
        for pool, size in scenario.capacity.items()
    }
    for pool, names in members.items():
        for taken in (name for name in names if name in scenario.resources):
            raise InputError(
                f"capacity: one of the {pool!r} would be called {taken!r}, as a resource is "
                "already. Rename one of the two."
            )
    return replace(with_replaced(scenario, members), capacity={})


def with_replaced(scenario: Scenario, successors: Mapping[str, list[str]]) -> Scenario:
    """Wherever one of these resources is named, its `successors` are, which may be none."""

    def for_each(table: Mapping[str, _Value]) -> dict[str, _Value]:
        return {name: row for key, row in table.items() for name in successors.get(key, [key])}

    calendar = scenario.calendar
    if calendar is not None:
        own, absences = for_each(calendar.resources), for_each(calendar.absences)
        calendar = replace(calendar, resources=own, absences=absences)
    return replace(
        scenario,
        resources=for_each(scenario.resources),
        unavailable=for_each(scenario.unavailable),
        spread=for_each(scenario.spread),
        calendar=calendar,
        capacity=for_each(scenario.capacity),
        types={
            name: replace(own, resources=for_each(own.resources), spread=for_each(own.spread))
            for name, own in scenario.types.items()
        },
    )
