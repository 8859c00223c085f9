"""The analytic bound of 50 cases with 2,500 slots, by effort, beside simulation under `hold`."""

import time
from collections.abc import Iterator

from benchmarks.alone import measured_alone
from benchmarks.settings import EXAMPLES
from scenarios.files.schedule_file import read_schedule
from simulator.options import ValidationOptions
from simulator.validation import validate
from solvers.feasibility import certify


def measure(quick: bool) -> Iterator[dict[str, object]]:
    for effort in (0.001, 0.02, 1):
        yield measured_alone(_certify, effort, 10**5 if quick else 10**7)


def _certify(effort: float, runs: int) -> dict[str, object]:
    schedule = read_schedule(EXAMPLES / "bpic17w-50-cases.json")
    certify(schedule, effort=1e-6)  # loads the compiled code
    began = time.perf_counter()
    bound = certify(schedule, effort=effort)
    seconds = time.perf_counter() - began
    simulated = validate(schedule, bound, ValidationOptions(runs=runs, policy="hold")).simulated
    return {
        "effort": effort,
        "lower": f"{bound.lower:.6f}",
        "upper": f"{bound.upper:.6f}",
        "seconds": round(seconds, 2),
        "simulated": f"{simulated.mean:.4f} ± {simulated.half_width:.4f}",
    }
