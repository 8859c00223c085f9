"""Brandimarte's flexible job shops beside PyJobShop, 20 s each.

Each instance is a scenario with one case.
"""

from collections.abc import Iterator
from statistics import fmean

import pyjobshop

import overbook
from benchmarks.settings import BEST_KNOWN_JOB_SHOPS, JOB_SHOPS
from scenarios.schedule import Schedule


def measure(quick: bool) -> Iterator[dict[str, object]]:
    if not JOB_SHOPS.is_dir():
        return
    seconds = 1 if quick else 20
    our_excess, peer_excess = [], []
    for name, best_known in BEST_KNOWN_JOB_SHOPS.items():
        path = JOB_SHOPS / f"{name}.json"
        ours = overbook.solve(path, cases=1, target=1, method="decomposed", time_limit=seconds)
        peer = _peer_makespan(ours.schedule, seconds, ours.workers)
        our_excess.append(ours.makespan / best_known - 1)
        peer_excess.append(peer / best_known - 1)
        yield {
            "instance": name,
            "best known": best_known,
            "makespan": ours.makespan,
            "bound": ours.makespan_bound,
            "seconds": round(ours.seconds, 1),
            "PyJobShop": f"{peer:.0f}",
        }
    yield {
        "instance": "mean excess",
        "best known": "",
        "makespan": f"{fmean(our_excess):.2%}",
        "bound": "",
        "seconds": "",
        "PyJobShop": f"{fmean(peer_excess):.2%}",
    }


def _peer_makespan(planned: Schedule, seconds: float, workers: int) -> float:
    scenario, (plan,) = planned.scenario, planned.unrolled
    model = pyjobshop.Model()
    machines = {name: model.add_machine() for name in scenario.resources}
    tasks = [model.add_task() for _ in plan.activities]
    for task, activity, before in zip(tasks, plan.activities, plan.predecessors, strict=True):
        for resource, duration in scenario.durations[activity].items():
            model.add_mode(task, machines[resource], duration)
        for earlier in before:
            model.add_end_before_start(tasks[earlier], task)
    return float(model.solve(time_limit=seconds, num_workers=workers, display=False).objective)
