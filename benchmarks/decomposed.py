"""Decomposed makespans beside the paper's model written literally for CP-SAT."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

from ortools.sat.python import cp_model

from benchmarks.settings import SETTINGS, Setting
from scenarios.schedule import Schedule
from solvers.budget import Budget
from solvers.cpsat import run_cpsat


def measure(quick: bool) -> Iterator[dict[str, object]]:
    """Every setting gets 10 s. Those that we do not prove in that time also get 60 s."""
    for setting in SETTINGS:
        row = _compare(setting, 1 if quick else 10)
        yield row
        if row["gap"] != "optimal" and not quick:
            yield _compare(setting, 60)


def _compare(setting: Setting, seconds: float) -> dict[str, object]:
    ours = setting.solve("decomposed", seconds)
    return {
        "scenario": setting.scenario,
        "cases": setting.cases,
        "target": setting.target,
        "limit": seconds,
        "makespan": ours.makespan,
        "bound": ours.makespan_bound,
        "gap": "optimal" if ours.optimal else f"{ours.gap:.1%}",
        "seconds": round(ours.seconds, 1),
        "best of peers": setting.decomposed,
        "literal model": literal(ours.schedule, Budget.of(seconds, ours.workers)),
    }


@dataclass(frozen=True)
class _Activity:
    case: int
    slot: int
    start: cp_model.IntVar
    end: cp_model.IntVar
    takes: dict[str, cp_model.IntVar]


def literal(planned: Schedule, budget: Budget) -> str:
    """What the paper's model finds for these plans. Building it counts, as it does for ours."""
    model = cp_model.CpModel()
    activities = _add_activities(model, planned)
    for first, second in combinations(activities, 2):
        if budget.spent:
            return "none"
        plan = planned.unrolled[first.case]
        if first.case == second.case and plan.exclusive(first.slot, second.slot):
            continue
        if shared := sorted(first.takes.keys() & second.takes.keys()):
            before, after = model.new_bool_var(""), model.new_bool_var("")
            model.add(first.end <= second.start).only_enforce_if(before)
            model.add(second.end <= first.start).only_enforce_if(after)
            for resource in shared:
                model.add_bool_or(~first.takes[resource], ~second.takes[resource], before, after)
    outcome = run_cpsat(model, budget)
    if outcome.values is None:
        return "none"
    return f"{outcome.values.objective_value:.0f}{' (optimal)' if outcome.proven else ''}"


def _add_activities(model: cp_model.CpModel, planned: Schedule) -> list[_Activity]:
    durations = planned.scenario.durations
    horizon = sum(max(durations[a].values()) for plan in planned.unrolled for a in plan.activities)
    makespan = model.new_int_var(0, horizon, "")
    model.minimize(makespan)
    activities: list[_Activity] = []
    for case, plan in enumerate(planned.unrolled):
        first = len(activities)
        for slot, name in enumerate(plan.activities):
            start, end = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
            takes = {resource: model.new_bool_var("") for resource in durations[name]}
            model.add_exactly_one(takes.values())
            model.add(end == start + sum(durations[name][r] * takes[r] for r in takes))
            model.add(makespan >= end)
            for earlier in plan.predecessors[slot]:
                model.add(start >= activities[first + earlier].end)
            activities.append(_Activity(case, slot, start, end, takes))
    return activities
