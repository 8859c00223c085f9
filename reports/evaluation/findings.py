"""What a reader should take from the tables, in sentences."""

from statistics import median

from reports.evaluation.cells import Evaluation, grouped
from reports.methods import ignores_target
from reports.quantities import counted, percent
from solvers.methods import METHODS


def findings(evaluation: Evaluation) -> list[str]:
    """One sentence for each comparison that the finished cells allow."""
    sentences = (
        *(_gain(evaluation, *pair) for pair in evaluation.improvements),
        *(_misses(evaluation, method) for method in filter(ignores_target, evaluation.methods)),
        _sacrifices(evaluation),
    )
    return list(filter(None, sentences))


def _gain(evaluation: Evaluation, method: str, first: str) -> str | None:
    trusted = [(cell, outcome) for cell, outcome in evaluation.done if not cell.refuted]
    savings = []
    for rivals in grouped(trusted, lambda done: done[0].setting).values():
        makespan = {cell.method: outcome.makespan for cell, outcome in rivals}
        if makespan.get(first) and method in makespan:
            savings.append(1 - makespan[method] / makespan[first])
    if not savings:
        return None
    shorter = [saving for saving in savings if saving > 0]
    longer = sum(saving < 0 for saving in savings)
    sentence = (
        f"The {method} schedule is shorter than the {first} one in {len(shorter)} of "
        f"{counted(len(savings), 'setting')}"
    )
    if len(shorter) == 1:
        sentence += f", by {percent(shorter[0], 0)}"
    elif shorter:
        sentence += f", by a median of {percent(median(shorter), 0)}"
        sentence += f" and up to {percent(max(shorter), 0)}"
    return sentence + (f"; it is longer in {longer}." if longer else ".")


def _misses(evaluation: Evaluation, method: str) -> str | None:
    verdicts = [
        outcome.target_verdict for cell, outcome in evaluation.done if cell.method == method
    ]
    if not verdicts:
        return None
    return (
        f"The {method} {METHODS[method].description}. It misses the target in "
        f"{verdicts.count('missed')} of {counted(len(verdicts), 'setting')}."
    )


def _sacrifices(evaluation: Evaluation) -> str | None:
    count = sum(outcome.sacrificed_cases > 0 for _, outcome in evaluation.done)
    if not count:
        return None
    return (
        f"In {counted(count, 'cell')}, some cases are double-booked, not booked or left with "
        "little chance. Set min_case_feasibility in the experiment file to forbid that."
    )
