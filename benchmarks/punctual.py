"""On time: the punctual method beside the integrated one on padded durations

Padding books each duration at a quantile of its spread (Beck and Wilson, JAIR 2007). Its slots are
then put back to their own lengths, and its finish is the earliest at which the simulator finds
the target on time. The row is the best of six paddings, each with a sixth of the time.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

import overbook
from benchmarks.alone import Row, measured_alone
from scenarios.scenario import Scenario
from scenarios.schedule import Schedule
from simulator.waiting.fresh import on_time_ends
from solvers.methods.punctual.goal import Goal
from solvers.model.arrays import NEVER

_SCENARIO, _TOLERANCE, _SHARE = "bpic17w-timed", 900, 0.8
_MOST_FINISH = {50: 13_000}
_RANKS, _PLANNED_SHARES = (0.85, 0.9, 0.95), (0.9, 0.95)
_RUNS = 20_000


def measure(quick: bool) -> Iterator[Row]:
    yield measured_alone(_padded, 50, 6 if quick else 60)
    for cases, seconds in ((50, 2),) if quick else ((50, 10), (50, 60), (500, 100)):
        yield measured_alone(_punctual, cases, seconds)


def _punctual(cases: int, seconds: float) -> Row:
    found = overbook.solve(
        _SCENARIO,
        cases=cases,
        target=_SHARE * cases,
        method="punctual",
        tolerance=_TOLERANCE,
        time_limit=seconds,
    )
    row = _row("punctual", found.schedule, found.seconds)
    is_held = found.schedule.promised_finish <= _MOST_FINISH.get(cases, NEVER)
    return row | {"verdict": "held" if is_held and row["verdict"] == "holds" else "LOST"}


def _padded(cases: int, seconds: float) -> Row:
    scenario, goal = overbook.read_scenario(_SCENARIO), Goal(_SHARE * cases, np.zeros(cases), 1)
    tries = list(product(_RANKS, _PLANNED_SHARES))
    found = []
    for rank, share in tries:
        padded = overbook.solve(
            _at_rank(scenario, rank),
            cases=cases,
            target=share * cases,
            time_limit=seconds / len(tries),
        )
        schedule = _unpadded(padded.schedule, scenario)
        finish = goal.earliest_finish(on_time_ends(schedule, _RUNS))
        found.append((finish, f"padded to {rank:.0%}", schedule))
    finish, name, schedule = min(found, key=lambda each: each[0])
    return _row(name, replace(schedule, finish=finish if finish < NEVER else None), seconds)


def _at_rank(scenario: Scenario, rank: float) -> Scenario:
    padded = {
        who: {
            name: int(scenario.process.spread_of(name, who).at(np.array([rank]), booked)[0])
            for name, booked in skills.items()
        }
        for who, skills in scenario.resources.items()
    }
    return replace(scenario, resources=padded, spread={})


def _unpadded(schedule: Schedule, scenario: Scenario) -> Schedule:
    cases = tuple(
        replace(
            case,
            slots=tuple(
                replace(
                    slot, end=slot.start + scenario.resources[slot.resource or ""][slot.activity]
                )
                for slot in case.slots
            ),
        )
        for case in schedule.cases
    )
    return Schedule(scenario, cases, tolerance=_TOLERANCE)


def _row(method: str, schedule: Schedule, seconds: float) -> Row:
    checked = overbook.validate(schedule, runs=_RUNS)
    return {
        "method": method,
        "cases": len(schedule.cases),
        "seconds": round(seconds, 1),
        "finish": schedule.finish,
        "promised": schedule.expected_on_time and f"{schedule.expected_on_time:.2f}",
        "simulated": f"{checked.simulated.mean:.2f} ± {checked.simulated.half_width:.2f}",
        "worst case": f"{min(case.mean for case in checked.cases):.2f}",
        "verdict": checked.verdict,
    }
