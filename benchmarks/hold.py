"""The figures to hold: no change may lose one

A makespan may be 3% longer than the first release's, and a proof may not be lost. The job shops
stay within 0.5% of the best known makespans. A speed may be 10% under the release's in this run.
"""

import json
from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from statistics import fmean

import click

import overbook
from benchmarks.alone import Row
from benchmarks.release import ROOT, python_in, release_tree
from benchmarks.settings import BEST_KNOWN_JOB_SHOPS, EXAMPLES, JOB_SHOPS
from solvers.methods import PlanKind

_SECONDS = {"decomposed": 10, "integrated": 60}
# Scenario, cases and target, then each method's makespan; * marks a proof.
_MAKESPANS = (
    ("repair-shop", 5, 3, "525*", "405*"),
    ("repair-shop", 50, 30, "3285*", "2190"),
    ("service-desk", 5, 4, "350*", "290*"),
    ("service-desk", 50, 40, "2450*", "1428"),
    ("bpic17w", 1, 0.8, "347*", "222*"),
    ("bpic17w", 5, 3, "264", "154"),
    ("bpic17w", 50, 30, "1190", "599"),
    ("bpic17w", 50, 40, "1898", "908"),
)
_SUPERFLUOUS: dict[tuple[PlanKind, float], float] = {
    ("uniform", 0.6): 13.843514,
    ("uniform", 0.8): 32.859162,
    ("per-iteration", 0.6): 11.855752,
    ("per-iteration", 0.8): 25.935541,
}

# Both trees run these through the public import, on the same files and one thread.
_SCHEDULE = EXAMPLES / "bpic17w-50-cases.json"
_FIFTY_CASES = f"schedule = overbook.read_schedule({str(_SCHEDULE)!r})"
_SIMULATE = "overbook.validate(schedule, workers=1, effort=0.001, "
_SPEEDS = {
    "fast engine, release": (_FIFTY_CASES, _SIMULATE + "runs=10**6, policy='release')"),
    "fast engine, hold": (_FIFTY_CASES, _SIMULATE + "runs=10**6, policy='hold')"),
    "SimPy engine": (_FIFTY_CASES, _SIMULATE + "runs=100, engine='simpy')"),
    "bound": (_FIFTY_CASES, "overbook.validate(schedule, workers=1, runs=100)"),
    "first schedule of 2,000 cases": (
        "",
        "overbook.solve('bpic17w', cases=2000, method='decomposed', time_limit=1e-3, workers=1)",
    ),
}
_TIMER = """
import logging, time, timeit, overbook
logging.getLogger("overbook").setLevel(logging.ERROR)
{}
print(timeit.repeat(lambda: {}, timer=time.process_time, number=1, repeat={}))
"""


def _checks(quick: bool) -> dict[str, Callable[[], Row]]:
    """A quick run has a twentieth of the time, so it judges only what is exact."""
    found: dict[str, Callable[[], Row]] = {}
    for (plan, target), least in _SUPERFLUOUS.items():
        found[f"plan {plan} {target}"] = partial(_plan, plan, target, least)
    for scenario, cases, target, *makespans in _MAKESPANS:
        for method, makespan in zip(_SECONDS, makespans, strict=True):
            check = partial(_makespan, method, scenario, cases, target, makespan, quick)
            found[f"{method} {scenario} {cases} {target}"] = check
    found["job shops"] = partial(_job_shops, quick)
    return found | {f"speed {name}": partial(_speed, name, quick) for name in _SPEEDS}


def measure(quick: bool, rows: tuple[str, ...] = ()) -> Iterator[Row]:
    checks = _checks(quick)
    for text in rows:
        if not any(text in name for name in checks):
            raise click.UsageError(f"No row has {text!r}. The rows are: {'; '.join(checks)}.")
    for name, check in checks.items():
        if not rows or any(text in name for text in rows):
            yield {"figure": name} | check()


def _row(to_hold: object, measured: object, held: bool | None) -> Row:
    verdict = "not judged" if held is None else "held" if held else "LOST"
    return {"to hold": to_hold, "measured": measured, "verdict": verdict}


def _plan(plan: PlanKind, target: float, least: float) -> Row:
    found = overbook.solve("bpic17w", cases=1, target=target, method="decomposed", plan=plan)
    return _row(least, round(found.superfluous, 6), abs(found.superfluous - least) < 1e-6)


def _makespan(
    method: str, scenario: str, cases: int, target: float, to_hold: str, quick: bool
) -> Row:
    seconds = _SECONDS[method] / (20 if quick else 1)
    found = overbook.solve(scenario, cases=cases, target=target, method=method, time_limit=seconds)
    measured = f"{found.makespan}{'*' * found.optimal}"
    held = measured == to_hold if "*" in to_hold else found.makespan <= 1.03 * int(to_hold)
    return _row(to_hold, measured, None if quick else held)


def _job_shops(quick: bool) -> Row:
    to_hold = "a mean excess of 0.5%, and 3% for each"
    if not JOB_SHOPS.is_dir():
        return _row(to_hold, f"skipped: {JOB_SHOPS} is missing", None)
    solve = partial(overbook.solve, cases=1, target=1, time_limit=1 if quick else 20)
    gaps = [
        solve(JOB_SHOPS / f"{name}.json", method="decomposed").makespan / best - 1
        for name, best in BEST_KNOWN_JOB_SHOPS.items()
    ]
    held = fmean(gaps) <= 0.005 and max(gaps) <= 0.03
    return _row(to_hold, f"{fmean(gaps):.2%}, at most {max(gaps):.2%}", None if quick else held)


def _speed(name: str, quick: bool) -> Row:
    """The least CPU time of several calls. The trees take turns, so that noise meets both."""
    release = release_tree()
    if release is None:
        return _row("the release's", "skipped: git does not have the release", None)
    least = dict.fromkeys((release, ROOT), inf)
    program = _TIMER.format(*_SPEEDS[name], 2 if quick else 4)
    for tree in [release, ROOT] * (1 if quick else 2):
        least[tree] = min(least[tree], *json.loads(python_in(tree, "-c", program)))
    held = least[release] >= 0.9 * least[ROOT]
    return _row(f"{least[release]:.3f} s", f"{least[ROOT]:.3f} s", None if quick else held)
