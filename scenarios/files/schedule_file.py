"""The schedule file."""

from typing import Annotated, Any

from pydantic import Field

from scenarios.checks import check_schedule
from scenarios.errors import InputError, located
from scenarios.files.atomic import PathLike
from scenarios.files.documents import body, header, read_json, write_json
from scenarios.files.fields import Amount, Name, Probability, Record, Time, parse
from scenarios.files.plan_json import plan_from_json, plan_to_json
from scenarios.files.scenario_file import scenario_from_json, scenario_to_json
from scenarios.limits import MAX_CASES, MAX_SLOTS
from scenarios.plan import Plan
from scenarios.schedule import Case, Schedule, Slot
from scenarios.tree import Node


class _CaseEntry(Record):
    id: Name
    release: Time = 0
    deadline: Time | None = None
    min_feasibility: Probability | None = None
    plan: Any


class _ScheduleEntry(Record):
    scenario: Any
    target: Amount | None = None
    expected_feasible: Amount | None = None
    cases: Annotated[list[_CaseEntry], Field(min_length=1, max_length=MAX_CASES)]


def read_schedule(path: PathLike) -> Schedule:
    """Read a schedule file and check that it keeps every rule."""
    with located(path):
        return schedule_from_json(read_json(path))


def write_schedule(schedule: Schedule, path: PathLike) -> None:
    """Write a schedule file atomically."""
    write_json(path, schedule_to_json(schedule))


def schedule_from_json(document: Any) -> Schedule:
    entry = parse(_ScheduleEntry, body(document, "schedule"))
    with located("scenario"):
        scenario = scenario_from_json(entry.scenario)
    cases = _read_cases(scenario.tree, entry.cases)
    schedule = Schedule(scenario, cases, entry.target, entry.expected_feasible)
    check_schedule(schedule)
    return schedule


def _read_cases(tree: Node, entries: list[_CaseEntry]) -> tuple[Case, ...]:
    cases = []
    shared: dict[Plan, Plan] = {}
    slot_count = 0
    for position, entry in enumerate(entries):
        slots: list[Slot] = []
        plan = plan_from_json(tree, entry.plan, f"cases[{position}].plan", slots)
        slot_count += len(slots)
        if slot_count > MAX_SLOTS:
            raise InputError(f"has over {MAX_SLOTS:,} slots, the limit. Split the cases up.")
        plan = shared.setdefault(plan, plan)
        cases.append(
            Case(entry.id, plan, tuple(slots), entry.release, entry.deadline, entry.min_feasibility)
        )
    return tuple(cases)


def schedule_to_json(schedule: Schedule) -> dict[str, Any]:
    tree = schedule.scenario.tree
    return {
        **header("schedule"),
        "scenario": scenario_to_json(schedule.scenario),
        **_given(target=schedule.target, expected_feasible=schedule.expected_feasible),
        "cases": [
            {
                "id": case.id,
                "release": case.release,
                **_given(deadline=case.deadline, min_feasibility=case.min_feasibility),
                "plan": plan_to_json(tree, case.plan, iter(case.slots)),
            }
            for case in schedule.cases
        ],
    }


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}
