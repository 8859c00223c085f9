"""True to the log: promised against delivered on held-out cases, and the makespan that it costs"""

import random
from collections.abc import Iterator
from math import sqrt

import overbook
from benchmarks.settings import LOGS, SAMPLE_LOG
from scenarios.discovery import DiscoveryOptions, discover
from scenarios.discovery.lean_plans import share_within
from scenarios.discovery.real_cases import for_backtest
from scenarios.logs import EventLog, LogOptions, read_log
from scenarios.scenario import Scenario
from scenarios.schedule import CaseRequest
from solvers.budget import Budget
from solvers.model.model import Model
from solvers.planning import feasibility, plan_cases
from solvers.planning.lean import lean_plans
from solvers.planning.size import plan_size

# The most that the default model's makespan may be, as a share of the inductive one's.
_MOST_SHARES = {
    "BPIC_2017_W_train": 1.15,
    "BPIC_2012_W_train": 1.15,
    "WorkOrders_train": 0.1,
    "AcademicCredentials": 0.85,
}


def measure(quick: bool) -> Iterator[dict[str, object]]:
    paths = {LOGS / f"{name}.csv.gz": most for name, most in _MOST_SHARES.items()}
    if quick or not LOGS.is_dir():
        paths = {SAMPLE_LOG: 1.15}
    for path, most in paths.items():
        artificial = ("Start", "End") if path.name.startswith("WorkOrders") else ()
        log = read_log(path, LogOptions(drop_activities=artificial))
        for seed in range(1 if quick else 3):
            yield _split(log, seed, None if seed else most, 1 if quick else 10)


def _split(log: EventLog, seed: int, most: float | None, seconds: float) -> dict[str, object]:
    cases = random.Random(seed).sample(sorted(log.traces), len(log.traces))
    learning, unseen = log.only(cases[::2]), log.only(cases[1::2])
    scenario, summary = discover(learning, None, lean_plans)
    unseen = for_backtest(unseen, scenario)
    row: dict[str, object] = {
        "log": log.name,
        "seed": seed,
        "model": summary.comparison and summary.comparison.chosen,
    }
    is_within = True
    for target in (0.6, 0.8):
        problem = Model(scenario, (CaseRequest("case"),), target, "per-iteration")
        (plan,) = plan_cases(problem, Budget.of(seconds)).plans
        promised = feasibility(scenario.tree, plan)
        delivered = share_within(scenario.tree, plan, unseen.variants)
        allowed = 0.01 + 2 * sqrt(promised * (1 - promised) * 2 / len(unseen.traces))
        is_within &= abs(delivered - promised) <= allowed
        slots = plan_size(scenario.tree, plan)[1]
        row[f"{target} (slots)"] = f"{promised:.3f} → {delivered:.3f} ± {allowed:.3f} ({slots})"
    row["makespan, and share of inductive"] = ""
    if most is not None:
        inductive = discover(learning, DiscoveryOptions(miner="inductive")).scenario
        ours, theirs = (_makespan(each, seconds) for each in (scenario, inductive))
        row["makespan, and share of inductive"] = f"{ours:,} s, {ours / theirs:.2f} of {most}"
        is_within &= ours <= most * theirs
    return row | {"within limits": "yes" if is_within else "no"}


def _makespan(scenario: Scenario, seconds: float) -> int:
    return overbook.solve(
        scenario, cases=20, target=16, method="integrated", time_limit=seconds
    ).makespan
