"""Playing trees out to traces and logs. Each function takes a `random.Random`."""

from datetime import datetime, timedelta
from itertools import pairwise

import pandas as pd

from scenarios.logs import Event, EventLog, LogOptions, read_log
from scenarios.logs.event_log import in_case_order
from scenarios.plan import Plan, planned_parts
from scenarios.tree import Activity, Choice, Loop, Parallel

MONDAY = datetime(2027, 1, 11, 8)


def draw_path(rng, node):
    """The plan of exactly what one case does."""
    if isinstance(node, Choice):
        (taken,) = rng.choices(range(len(node.p)), node.p)
        return Plan(
            tuple(draw_path(rng, c) if n == taken else None for n, c in enumerate(node.children))
        )
    parts = [
        draw_path(rng, child) for child in node.children[: 1 if isinstance(node, Loop) else None]
    ]
    while isinstance(node, Loop) and rng.random() < node.q:
        parts += [draw_path(rng, node.redo), draw_path(rng, node.do)]
    return Plan(tuple(parts))


def draw_trace(rng, node, path=None):
    """One case's activities, with parallel branches interleaved at random."""
    if isinstance(node, Activity):
        return (node.name,)
    parts = planned_parts(node, path or draw_path(rng, node))
    traces = [draw_trace(rng, child, part) for child, part in parts if part is not None]
    turns = [n for n, trace in enumerate(traces) for _ in trace]
    if isinstance(node, Parallel):
        rng.shuffle(turns)
    pending = [iter(trace) for trace in traces]
    return tuple(next(pending[n]) for n in turns)


def log_of_events(name, events):
    """The log of `events`. Those that start and end together keep their order."""
    listed = list(events)
    frame = pd.DataFrame(listed, columns=list(Event._fields), dtype=object)
    frame = frame.astype({"case": "str", "activity": "str", "resource": "str"})
    for column in ("start", "end"):
        frame[column] = pd.to_datetime(frame[column], utc=True).dt.as_unit("us")
    frame["seconds"] = (frame["end"] - frame["start"]).dt.total_seconds()
    frame["day"] = pd.to_datetime([event.start.date() for event in listed])
    return EventLog(name, in_case_order(frame))


def play_out(rng, scenario, cases, cases_a_day=20):
    """A log of working days in which durations scatter around the scenario's."""
    events, free = [], {}
    for number in range(cases):
        day, turn = divmod(number, cases_a_day)
        now = MONDAY + timedelta(days=day + day // 5 * 2, minutes=turn * 20 + rng.randrange(20))
        for activity in draw_trace(rng, scenario.tree):
            resource, duration = rng.choice(sorted(scenario.durations[activity].items()))
            start = max(now, free.get(resource, now)) + timedelta(seconds=rng.randint(1, 120))
            seconds = max(1, round(duration * rng.lognormvariate(0, 0.2)))
            now = free[resource] = start + timedelta(seconds=seconds)
            events.append(Event(f"R-{number + 1:04}", activity, resource, start, now))
    return log_of_events(scenario.name, events)


def log_of(*traces):
    """A log in which Ann does each activity, one letter long, in a minute."""
    starts = lambda case, step: MONDAY + timedelta(hours=case, minutes=step)  # noqa: E731
    events = (
        Event(f"c{case}", activity, "Ann", starts(case, step), starts(case, step + 1))
        for case, trace in enumerate(traces)
        for step, activity in enumerate(trace)
    )
    return log_of_events("log", events)


def shifts(*rows):
    """A log of one case a row: (day, resource, activity, seconds)."""
    return log_of_events(
        "log",
        (
            Event(str(case), activity, resource, start, start + timedelta(seconds=seconds))
            for case, (day, resource, activity, seconds) in enumerate(rows)
            for start in [MONDAY + timedelta(days=day)]
        ),
    )


def noted(result):
    """The count of each kind of note in a log or a discovery summary."""
    return {note.kind: note.count for note in result.notes}


def at(day, clock):
    """The time `clock`, such as "16:30", so many days after a Monday."""
    hour, minute = map(int, clock.split(":"))
    return MONDAY.replace(hour=0) + timedelta(days=day, hours=hour, minutes=minute)


def workdays(count):
    """The first so many days from Monday to Friday, each with the next one."""
    days = [day + day // 5 * 2 for day in range(count + 1)]
    return list(pairwise(days))


def read_rows(rows, **options):
    """Read rows of a case, an activity, a resource, and a start and an end or one timestamp."""
    times = ["start", "end"] if len(rows[0]) == 5 else ["timestamp"]
    frame = pd.DataFrame(
        [map(str, row) for row in rows], columns=["case", "activity", "resource", *times]
    )
    return read_log(frame, LogOptions(**options))


def minutes(log, activity):
    """The distinct durations of `activity`; None for an unknown one."""
    seconds = log.events.loc[log.events["activity"] == activity, "seconds"]
    return {None if pd.isna(each) else each / 60 for each in seconds}
