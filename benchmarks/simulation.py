"""Simulation: the fast engine beside the SimPy engine, on 50 cases of bpic17w with 2,500 slots.

Each figure is that of a whole validation's runs, with the draws and the counting.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import get_args

from scenarios.cores import worker_count
from scenarios.files.schedule_file import read_schedule
from simulator.options import EngineName, Policy, ValidationOptions
from simulator.validation import validate
from solvers.feasibility import certify

SCHEDULE = Path(__file__).parents[1] / "tests" / "fixtures" / "examples" / "bpic17w-50-cases.json"


def measure(quick: bool) -> Iterator[dict[str, object]]:
    schedule = read_schedule(SCHEDULE)
    bound = certify(schedule)
    scale = 1 if quick else 10
    settings: list[tuple[EngineName, int, int]] = [("simpy", 1, 128 * scale)]
    settings += [("fast", workers, 10**6 * scale) for workers in sorted({1, worker_count(None)})]
    for policy in get_args(Policy):
        speeds = []
        for engine, workers, runs in settings:
            options = ValidationOptions(runs=runs, policy=policy, engine=engine, workers=workers)
            found = validate(schedule, bound, options)
            speeds.append(runs / found.simulation_seconds)
            yield {
                "policy": policy,
                "engine": engine,
                "workers": workers,
                "runs": runs,
                "feasible cases": f"{found.simulated.mean:.3f} ± {found.simulated.half_width:.3f}",
                "runs a second": round(speeds[-1]),
                "times SimPy": round(speeds[-1] / speeds[0]),
            }
