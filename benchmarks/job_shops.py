"""Brandimarte's flexible job shops beside PyJobShop, 20 s each.

The instances are read from `../shared/data/fjsp`, as one-case scenarios. They and their best known
makespans come from github.com/SchedulingLab/fjsp-instances.
"""

import logging
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import pyjobshop

from harness.request import numbered_cases
from scenarios.files.scenario_file import read_scenario
from scenarios.schedule import Schedule
from solvers.model.model import Model
from solvers.solve import solve

INSTANCES = Path(__file__).parents[2] / "shared" / "data" / "fjsp"
BEST_KNOWN = (40, 26, 204, 60, 172, 58, 139, 523, 307, 197)


def measure(quick: bool) -> Iterator[dict[str, object]]:
    if not INSTANCES.is_dir():
        logging.getLogger("overbook").warning(f"Skipping the job shops: {INSTANCES} is missing.")
        return
    seconds = 1 if quick else 20
    our_gaps, peer_gaps = [], []
    for number, best_known in enumerate(BEST_KNOWN, 1):
        scenario = read_scenario(INSTANCES / f"mk{number:02}.json")
        problem = Problem(scenario, numbered_cases(1), 1, "uniform")
        ours = solve(problem, "decomposed", time_limit=seconds)
        summary = ours.summary
        peer = _peer_makespan(ours.schedule, seconds, summary.workers)
        our_gaps.append(summary.makespan / best_known - 1)
        peer_gaps.append(peer / best_known - 1)
        yield {
            "instance": scenario.name,
            "best known": best_known,
            "makespan": summary.makespan,
            "bound": summary.makespan_bound,
            "seconds": round(summary.seconds, 1),
            "PyJobShop": f"{peer:.0f}",
        }
    yield {
        "instance": "mean gap",
        "best known": "",
        "makespan": f"{fmean(our_gaps):.2%}",
        "bound": "",
        "seconds": "",
        "PyJobShop": f"{fmean(peer_gaps):.2%}",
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
