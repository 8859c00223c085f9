"""Slots that move when the busiest resource is lost, beside solving afresh

The log is one simulated run, until a third of the cases have come. "Delays alone" is the same
re-plan with nobody lost. Seconds leave out starting up.
"""

from collections import Counter
from collections.abc import Iterator

from pandas import DataFrame

import overbook
from benchmarks.alone import Row
from harness.request import Request
from harness.solving import solve_request
from scenarios.schedule import Schedule
from simulator.event_log import simulated_events
from simulator.options import SimulationOptions
from solvers.methods import METHODS
from solvers.parameters import SolveParameters

_SETTINGS = (
    *(("day-clinic", 24, method) for method in METHODS),
    ("day-clinic", 50, "punctual"),
    ("bpic17w", 50, "integrated"),
    ("bpic17w-timed", 50, "punctual"),
)


def measure(quick: bool) -> Iterator[Row]:
    seconds = 3 if quick else 10
    for name, cases, method in _SETTINGS:
        start = "2027-01-11T08:00" if name == "day-clinic" else None
        day = overbook.solve(name, cases=cases, method=method, start=start, time_limit=seconds)
        starts = sorted(case.start for case in day.schedule.cases)
        now = starts[len(starts) // 3] + 1
        log, (who, lost) = _log(day.schedule, now), _busiest(day.schedule, now)
        found = overbook.replan(day, now=now, log=log, outage=who)
        left = found.schedule
        request = Request(
            left.scenario,
            tuple(case.request for case in left.cases),
            found.target,
            tolerance=left.tolerance,
        )
        afresh = solve_request(request, method, SolveParameters(time_limit=seconds)).schedule
        had = {(case.id, slot) for case in day.schedule.cases for slot in case.slots}
        same = sum((case.id, slot) in had for case in afresh.cases for slot in case.slots)
        yield {
            "scenario": name,
            "cases": cases,
            "method": method,
            "slots left": found.slots,
            "lost": lost,
            "with what follows": _following(day.schedule, who, now),
            "moved": found.moved,
            "by delays alone": overbook.replan(day, now=now, log=log).moved,
            "afresh": f"{afresh.slot_count - same} of {afresh.slot_count}",
            "end": left.promised_finish,
            "end afresh": afresh.promised_finish,
            "seconds": round(found.seconds, 1),
        }


def _log(schedule: Schedule, now: int) -> DataFrame:
    events = simulated_events(schedule, SimulationOptions(runs=1))
    rows = [
        (e.case, e.activity, e.resource, str(e.start), str(e.end) if e.end <= now else "")
        for e in events
        if e.resource and e.start <= now
    ]
    return DataFrame(rows, columns=["case", "activity", "resource", "start", "end"])


def _busiest(schedule: Schedule, now: int) -> tuple[str, int]:
    """With its number of slots to come."""
    able = schedule.scenario.durations
    work, slots = Counter[str](), Counter[str]()
    for case in schedule.cases:
        for slot in case.slots:
            if slot.resource and slot.start >= now and len(able[slot.activity]) > 1:
                work[slot.resource] += slot.end - slot.start
                slots[slot.resource] += 1
    who = max(work, key=work.__getitem__)
    return who, slots[who]


def _following(schedule: Schedule, who: str, now: int) -> int:
    """The lost slots and those that come after one in their case."""
    count = 0
    for case, plan in zip(schedule.cases, schedule.unrolled, strict=True):
        is_hit: list[bool] = []
        for slot, before in zip(case.slots, plan.predecessors, strict=True):
            is_lost = slot.resource == who and slot.start >= now
            is_hit.append(is_lost or any(is_hit[number] for number in before))
        count += sum(is_hit)
    return count
