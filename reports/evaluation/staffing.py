"""What a change of staff does to the length of the schedule."""

from dataclasses import dataclass
from statistics import fmean

from reports.evaluation.cells import CellResult, Evaluation, Outcome, grouped
from reports.evaluation.pairs import paired_test
from reports.methods import ignores_target


@dataclass(frozen=True)
class StaffingEffect:
    """Means over the `seeds` with which the method meets the request both before and after.

    `low` and `high` end the interval of the `difference` over seeds. The solver's lower bounds
    prove that the optimal makespan changes by between `proven_low` and `proven_high`.
    """

    scenario: str
    staffing: str
    cases: int
    target: float
    method: str
    measure: str  # "makespan" or "finish"
    time_unit: str
    seeds: int
    before: float
    after: float
    difference: float
    low: float | None
    high: float | None
    proven_low: int | None
    proven_high: int | None


def staffing_effects(evaluation: Evaluation) -> list[StaffingEffect]:
    usable = {
        (cell.setting, cell.method): (cell, outcome)
        for cell, outcome in evaluation.done
        if cell.meets_request or (ignores_target(cell.method) and not cell.refuted)
    }
    changes = [
        (cell, unchanged[1], outcome)
        for cell, outcome in usable.values()
        if cell.base and (unchanged := usable.get(((cell.base, *cell.setting[1:]), cell.method)))
    ]
    groups = grouped(changes, lambda change: (change[0].setting[:3], change[0].method))
    return [_effect(seeds, evaluation.confidence) for seeds in groups.values()]


def _effect(seeds: list[tuple[CellResult, Outcome, Outcome]], confidence: float) -> StaffingEffect:
    cell = seeds[0][0]
    before, after = [old for _, old, _ in seeds], [new for _, _, new in seeds]
    differences = [new.length - old.length for _, old, new in seeds]
    low, high = paired_test(differences, confidence)[:2] if len(seeds) > 1 else (None, None)
    return StaffingEffect(
        scenario=cell.base or "",
        staffing=cell.staffing or "",
        cases=cell.cases,
        target=cell.target,
        method=cell.method,
        measure="finish" if cell.on_time else "makespan",
        time_unit=cell.time_unit,
        seeds=len(seeds),
        before=fmean(outcome.length for outcome in before),
        after=fmean(outcome.length for outcome in after),
        difference=fmean(differences),
        low=low,
        high=high,
        proven_low=None if cell.on_time else _least_rise(before, after),
        proven_high=None if cell.on_time else -_least_rise(after, before),
    )


def _least_rise(before: list[Outcome], after: list[Outcome]) -> int:
    return max(new.makespan_bound for new in after) - min(old.makespan for old in before)
