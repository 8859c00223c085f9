"""What is asked of a re-plan: its moment, its cases and who is lost."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime

from pandas import DataFrame

from harness.case_types import check_types
from harness.outages import read_outage
from harness.results.text import moment
from scenarios.cases.case_file import read_cases
from scenarios.cases.cells import TimeReader
from scenarios.errors import InputError, located, suggest
from scenarios.files.atomic import PathLike
from scenarios.limits import MAX_TIME
from scenarios.scenario import Window
from scenarios.schedule import CaseRequest, Schedule
from scenarios.time_spans import is_time_span, parse_time_span


def read_now(now: int | str | datetime, schedule: Schedule) -> int:
    """A time as in a case file, or the time since the start, like 90min."""
    text = now.isoformat() if isinstance(now, datetime) else str(now).strip()
    if is_time_span(text):
        time = parse_time_span("now", text, schedule.scenario.time_unit)
    else:
        with located("`now`"):
            time = TimeReader.for_cells([text], schedule.clock).read(text, is_deadline=False)
    if schedule.revision and max(0, time) < schedule.revision.now:
        raise InputError(
            f"`now` is {moment(time, schedule)}, but this schedule was re-planned at "
            f"{moment(schedule.revision.now, schedule)}. Give that time or a later one."
        )
    if time >= end_of_time(schedule) // 2:
        raise InputError(f"`now` is {text}, which is ages after the schedule's start. Check it.")
    return max(0, time)


def end_of_time(schedule: Schedule) -> int:
    """Whoever is lost wholly is unavailable until then."""
    return min(MAX_TIME, schedule.clock.last_time) if schedule.clock else MAX_TIME


def read_outages(texts: Sequence[str], schedule: Schedule, now: int) -> list[tuple[str, Window]]:
    outages = [read_outage(text, schedule) for text in texts]
    return [(each.resource, each.window or (now, end_of_time(schedule))) for each in outages]


def listed_cases(
    earlier: Schedule,
    source: PathLike | DataFrame | None,
    absent: Collection[str],
    floor: float | None,
) -> list[CaseRequest]:
    """Those of the new list or else of the schedule. What the list leaves empty stays as it was.

    A `floor` replaces those of the schedule, and only raises those of the list.
    """
    booked = {case.id: case.request for case in earlier.cases}
    if floor is not None:
        booked = {name: replace(case, min_feasibility=floor) for name, case in booked.items()}
    cases = list(booked.values())
    if source is not None:
        cases = [_updated(booked.get(new.id), new) for new in read_cases(source, earlier.clock)]
        with located("the cases" if isinstance(source, DataFrame) else source):
            check_types([case for case in cases if case != booked.get(case.id)], earlier.scenario)
    known = dict.fromkeys([*booked, *(case.id for case in cases)])
    for name in (name for name in absent if name not in known):
        raise InputError(f"`absent`: {name!r} is not a case. {suggest(name, known)}")
    if floor is not None:
        cases = [replace(c, min_feasibility=max(floor, c.min_feasibility or 0.0)) for c in cases]
    return [case for case in cases if case.id not in absent]


def _updated(old: CaseRequest | None, new: CaseRequest) -> CaseRequest:
    if old is None:
        return new
    given = {key: getattr(new, key) for key in ("deadline", "min_feasibility", "type")}
    case = replace(old, **{key: value for key, value in given.items() if value is not None})
    tree = old.tree if case.type == old.type else None
    # The release of a case under way is when its work or its wait ends.
    release = max(old.release, new.release) if tree else new.release or old.release
    return replace(case, release=release, tree=tree)
