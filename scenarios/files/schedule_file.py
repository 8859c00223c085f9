"""The schedule file."""

from dataclasses import replace
from typing import Annotated, Any

from pydantic import Field

from scenarios.calendars.horizon import horizon_after
from scenarios.calendars.windows import expand
from scenarios.checks import check_schedule
from scenarios.clock import Clock, parse_moment
from scenarios.errors import InputError, located
from scenarios.files.atomic import PathLike
from scenarios.files.documents import body, header, read_json, write_json
from scenarios.files.fields import Amount, Name, Probability, Record, Time, parse
from scenarios.files.plan_json import plan_from_json, plan_to_json
from scenarios.files.scenario_file import scenario_from_json, scenario_to_json
from scenarios.limits import MAX_CASES, MAX_SLOTS
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.schedule import Case, Schedule, Slot
from scenarios.tree import Node


class _CaseEntry(Record):
    id: Name
    release: Time = 0
    deadline: Time | None = None
    min_feasibility: Probability | None = None
    plan: Any


class _ClockEntry(Record):
    start: str
    time_zone: Name | None = None


class _ScheduleEntry(Record):
    scenario: Any
    clock: _ClockEntry | None = None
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
    with located("clock"):
        clock = _read_clock(entry.clock, scenario)
    schedule = Schedule(scenario, cases, entry.target, entry.expected_feasible, clock)
    if clock and scenario.calendar:
        expanded = expand(scenario, clock, horizon_after(schedule.makespan, clock))
        schedule = replace(schedule, scenario=expanded)
    check_schedule(schedule)
    return schedule


def _read_clock(entry: _ClockEntry | None, scenario: Scenario) -> Clock | None:
    calendar = scenario.calendar
    if entry is not None:
        time_zone = entry.time_zone or (calendar.time_zone if calendar else None)
        return Clock.starting(parse_moment(entry.start), time_zone, scenario.time_unit)
    if calendar is not None:
        raise InputError(
            "is missing, though the scenario uses clock times. "
            'Say when time 0 is: "clock": {"start": "2027-01-11T08:00"}.'
        )
    return None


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
    tree, clock = schedule.scenario.tree, schedule.clock
    return {
        **header("schedule"),
        "scenario": scenario_to_json(schedule.scenario),
        **_given(clock=clock and {"start": clock.start.isoformat(), "time_zone": clock.time_zone}),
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
