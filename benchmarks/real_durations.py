"""Real durations: the share of a punctual schedule's promise that a later period delivers.

The scenario is discovered from BPIC_2017_W_train, and the schedule lives through the paths and
durations of BPIC_2017_W_test.
"""

from collections.abc import Iterator
from dataclasses import replace

import overbook
from benchmarks.settings import LOGS
from scenarios.logs import EventLog, read_log
from scenarios.scenario import Scenario

TRAIN, TEST = (LOGS / f"BPIC_2017_W_{part}.csv.gz" for part in ("train", "test"))
OFTEN = 30  # sightings of somebody at an activity, in each period
LEAST_SHARE = 0.95  # to deliver, among those who are seen often


def measure(quick: bool) -> Iterator[dict[str, object]]:
    if not TRAIN.exists():
        return
    staffs = {
        "seen often in both periods": _seen_often(
            overbook.discover(TRAIN, resources="all").scenario, [read_log(TRAIN), read_log(TEST)]
        ),
        "of a typical day": overbook.discover(TRAIN).scenario,
    }
    for people, scenario in staffs.items():
        solution = overbook.solve(
            scenario, cases=30, method="punctual", tolerance="15min", time_limit=5 if quick else 30
        )
        train, test = (overbook.backtest(solution, log) for log in (TRAIN, TEST))
        delivered = test.simulated.mean / test.promise
        held = "held" if delivered >= LEAST_SHARE else "LOST"
        yield {
            "people": people,
            "finish": test.finish,
            "promised": round(test.promise, 2),
            "train log": round(train.simulated.mean, 2),
            "test log": f"{test.simulated.mean:.2f} ± {test.simulated.half_width:.2f}",
            "delivered": f"{delivered:.1%}",
            "verdict": held if "often" in people else "",
        }


def _seen_often(scenario: Scenario, logs: list[EventLog]) -> Scenario:
    """An activity that nobody does often keeps all its people."""
    counts = [log.events.value_counts(["resource", "activity"]) for log in logs]
    skills: dict[str, dict[str, int]] = {}
    for activity, able in scenario.durations.items():
        often = [who for who in able if all(n.get((who, activity), 0) >= OFTEN for n in counts)]
        for who in often or able:
            skills.setdefault(who, {})[activity] = able[who]
    spread = {
        who: {name: scenario.process.spread_of(name, who) for name in own}
        for who, own in skills.items()
    }
    return replace(scenario, resources=skills, spread=spread)
