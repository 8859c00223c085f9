"""Integrated makespans in 60 s and in 10 s, beside the decomposed method's in 10 s."""

from collections.abc import Iterator
from dataclasses import replace

from benchmarks.alone import measured_alone
from benchmarks.settings import NO_CASE_GIVEN_UP, SETTINGS, Setting
from simulator.options import ValidationOptions
from simulator.validation import validate
from solvers.feasibility import certify


def measure(quick: bool) -> Iterator[dict[str, object]]:
    many = replace(SETTINGS[-1], cases=500, target=400)
    for setting in (*SETTINGS, NO_CASE_GIVEN_UP, many):
        row = measured_alone(_compare, setting, 1 if quick else 60)
        yield row | {"best of peers": None} if setting is many else row


def _compare(setting: Setting, seconds: float) -> dict[str, object]:
    """The integrated method makes its own start, so its seconds are all that it had."""
    decomposed = setting.solve("decomposed", seconds / 6)
    ours = setting.solve("integrated", seconds)
    bound = certify(ours.schedule)
    validation = validate(ours.schedule, bound, ValidationOptions(policy="hold"))
    floor = setting.min_case_feasibility
    return {
        "scenario": setting.scenario,
        "cases": setting.cases,
        "target": f"{setting.target:g}" + (f", each {floor:g}" if floor else ""),
        "makespan": ours.makespan,
        "bound": "optimal" if ours.optimal else ours.makespan_bound,
        "in a sixth of the time": setting.solve("integrated", seconds / 6).makespan,
        "best of peers": setting.integrated,
        "decomposed": decomposed.makespan,
        "certified": f"{ours.expected_feasible:.3f}",
        "simulated": f"{validation.simulated.mean:.2f}, {validation.verdict}",
        "worst case": f"{min(ours.case_feasibility):.2f}",
        "seconds": round(ours.seconds, 1),
    }
