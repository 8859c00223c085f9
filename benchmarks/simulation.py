"""Simulation: the fast engine beside the SimPy engine, on 50 cases of bpic17w.

Under release and hold they have 2,500 slots; under wait, 4,750 with the real spread of durations.
Each figure is that of a whole validation's runs, with the draws and the counting. SimPy can use
one core only, so only rows with one worker are set against it.
"""

from collections.abc import Iterator
from typing import get_args

from benchmarks.settings import EXAMPLES
from scenarios.cores import worker_count
from scenarios.files.schedule_file import read_schedule
from simulator.options import EngineName, Policy, ValidationOptions
from simulator.validation import validate
from solvers.feasibility import certify

SCHEDULE, TIMED = (EXAMPLES / f"{name}-50-cases.json" for name in ("bpic17w", "bpic17w-timed"))


def measure(quick: bool) -> Iterator[dict[str, object]]:
    scale = 1 if quick else 10
    for policy in get_args(Policy):
        waits = policy == "wait"
        schedule = read_schedule(TIMED if waits else SCHEDULE)
        bound, fast_runs = certify(schedule), (30_000 if waits else 10**6) * scale
        settings: list[tuple[EngineName, int, int]] = [("simpy", 1, (64 if waits else 128) * scale)]
        settings += [("fast", workers, fast_runs) for workers in sorted({1, worker_count(None)})]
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
                "cases through": f"{found.simulated.mean:.3f} ± {found.simulated.half_width:.3f}",
                "runs a second": round(speeds[-1]),
                "times SimPy": round(speeds[-1] / speeds[0]) if workers == 1 else "",
            }
