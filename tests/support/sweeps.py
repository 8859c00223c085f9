"""Experiments and evaluations for the tests of sweeps."""

import json
from dataclasses import replace

from reports.evaluation.cells import CellResult, Evaluation, Outcome

AWKWARD_NAMES = [
    "<script>alert(1)</script>",
    r"$x$ 100% a_b #1 & {c} ~d^ \input{missing} | *e* [f](g) `h` --",
    "=SUM(A1)",
    "../../escape",
    "Ремонт 修理 Café Łódź 🙂",
]

_OUTCOME = Outcome(
    plan="uniform",
    makespan=100,
    makespan_bound=90,
    gap=0.1,
    optimal=False,
    expected_feasible=4.3,
    expected_feasible_upper=4.3,
    worst_case_feasibility=0.86,
    sacrificed_cases=0,
    slots=30,
    superfluous=6.5,
    planning_seconds=0.01,
    seconds=1.5,
    runs=1000,
    simulated_mean=4.31,
    simulated_low=4.26,
    simulated_high=4.36,
    verdict="holds",
    target_verdict="met",
)


def done(method="decomposed", scenario="shop", cases=5, target=4.0, seed=0, **figures):
    outcome = replace(_OUTCOME, **figures)
    detail = f"cells/{method}-{cases}-{seed}/report.html"
    return CellResult(scenario, "s", cases, target, method, seed, outcome, detail=detail)


def on_time(method, finish, **keys):
    return replace(done(method, finish=finish, tolerance=5, **keys), on_time=True)


def failed(method="integrated", error="It broke."):
    return CellResult("shop", "s", 5, 4.0, method, 0, error=error)


def evaluation(*cells):
    return Evaluation("study", cells, 10, "release", 0.95, 1e-4)


def write_experiment(folder, **keys):
    """A quick experiment of two cells, unless `keys` say otherwise."""
    keys = {
        "scenarios": ["service-desk"],
        "cases": [1],
        "targets": ["60%", "80%"],
        "methods": ["decomposed"],
        "time_limit": 0.2,
        "runs": 500,
    } | keys
    path = folder / "experiment.toml"
    lines = (f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in keys.items())
    path.write_text("".join(lines), encoding="utf-8")
    return path
