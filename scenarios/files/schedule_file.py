"""The schedule file."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any
from weakref import WeakValueDictionary

from pydantic import Field

from scenarios.calendars.horizon import horizon_after
from scenarios.calendars.windows import expand
from scenarios.checks import check_schedule
from scenarios.clock import Clock, parse_moment
from scenarios.errors import InputError, located
from scenarios.files.atomic import PathLike, check_path
from scenarios.files.documents import body, check_version, header, read_json, write_json
from scenarios.files.fields import Amount, Name, Probability, Record, Time, parse
from scenarios.files.plan_json import plan_from_json, plan_to_json
from scenarios.files.revision_json import revision_from_json, revision_to_json
from scenarios.files.scenario_file import (
    newer_keys,
    own_tree_to_json,
    scenario_from_json,
    scenario_to_json,
)
from scenarios.files.tree_json import tree_from_json
from scenarios.limits import MAX_CASES, MAX_SLOTS
from scenarios.plan import Plan
from scenarios.pools import with_pools_expanded
from scenarios.scenario import Scenario
from scenarios.schedule import Case, Schedule, Slot

_ADDED_KEYS = ("tolerance", "finish", "overtime", "expected_on_time", "max_stay", "probability")
_read: WeakValueDictionary[int, Schedule] = WeakValueDictionary()  # by identity


class _CaseEntry(Record):
    id: Name
    type: Name | None = None
    tree: Any = None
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
    tolerance: Time | None = None
    finish: Time | None = None
    overtime: Time | None = None
    expected_on_time: Amount | None = None
    max_stay: Time | None = None
    probability: Probability | None = None
    revision: Any = None
    cases: Annotated[list[_CaseEntry], Field(min_length=1, max_length=MAX_CASES)]


def read_schedule(path: PathLike) -> Schedule:
    """Read a schedule file and check that it keeps every rule."""
    check_path(path)
    with located(path):
        return schedule_from_json(read_json(path))


def write_schedule(schedule: Schedule, path: PathLike) -> None:
    """Write a schedule file atomically."""
    write_json(path, schedule_to_json(schedule))


def schedule_from_json(document: Any) -> Schedule:
    entry = parse(_ScheduleEntry, body(document, "schedule"))
    with located("scenario"):
        scenario = with_pools_expanded(scenario_from_json(entry.scenario))
    cases = _read_cases(scenario, entry.cases)
    with located("clock"):
        clock = _read_clock(entry.clock, scenario)
    added = {key: getattr(entry, key) for key in _ADDED_KEYS}
    if entry.revision is not None:
        added["revision"] = revision_from_json(entry.revision, cases)
    schedule = Schedule(scenario, cases, entry.target, entry.expected_feasible, clock, **added)
    check_version(document, next(_newer_keys(schedule), None))
    if clock and scenario.calendar:
        expanded = expand(scenario, clock, horizon_after(schedule.promised_finish, clock))
        schedule = replace(schedule, scenario=expanded)
    check_schedule(schedule)
    _read[id(schedule)] = schedule
    return schedule


def was_read(schedule: Schedule) -> bool:
    """Whether this very object came from a file's checks. It is frozen, so they still hold."""
    return _read.get(id(schedule)) is schedule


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


def _read_cases(scenario: Scenario, entries: list[_CaseEntry]) -> tuple[Case, ...]:
    cases = []
    shared: dict[Plan, Plan] = {}
    slot_count = 0
    for position, entry in enumerate(entries):
        slots: list[Slot] = []
        place, own = f"cases[{position}]", "tree" in entry.model_fields_set  # null is a tree too
        tree = tree_from_json(entry.tree, f"{place}.tree") if own else None
        with located(place):
            process = scenario.process_for(entry.type, tree)
        plan = plan_from_json(process.tree, entry.plan, f"{place}.plan", slots)
        slot_count += len(slots)
        if slot_count > MAX_SLOTS:
            raise InputError(f"has over {MAX_SLOTS:,} slots, the limit. Split the cases up.")
        plan = shared.setdefault(plan, plan)
        asked = entry.release, entry.deadline, entry.min_feasibility, tree, entry.type
        cases.append(Case(entry.id, plan, tuple(slots), *asked))
    return tuple(cases)


def _newer_keys(schedule: Schedule) -> Iterator[str]:
    """What `schedule` has, beside its scenario, that format version 1 cannot hold."""
    yield from (
        repr(key) for key in (*_ADDED_KEYS, "revision") if getattr(schedule, key) is not None
    )
    if any(case.tree is not None for case in schedule.cases):
        yield "a case's 'tree'"


def schedule_to_json(schedule: Schedule) -> dict[str, Any]:
    clock = schedule.clock
    is_newer = any(_newer_keys(schedule)) or any(newer_keys(schedule.scenario))
    return {
        **header("schedule", 1 + is_newer),
        "scenario": scenario_to_json(schedule.scenario),
        **_given(clock=clock and {"start": clock.start.isoformat(), "time_zone": clock.time_zone}),
        **_given(target=schedule.target, expected_feasible=schedule.expected_feasible),
        **_given(**{key: getattr(schedule, key) for key in _ADDED_KEYS}),
        **_given(revision=schedule.revision and revision_to_json(schedule.revision)),
        "cases": [
            {
                "id": case.id,
                **_given(type=case.type),
                **own_tree_to_json(case.tree),
                "release": case.release,
                **_given(deadline=case.deadline, min_feasibility=case.min_feasibility),
                "plan": plan_to_json(process.tree, case.plan, iter(case.slots)),
            }
            for case, process in zip(schedule.cases, schedule.processes, strict=True)
        ],
    }


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}
