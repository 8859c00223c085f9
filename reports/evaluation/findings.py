"""What a reader should take from the tables, in sentences."""

from statistics import median

from reports.evaluation.cells import Evaluation, grouped
from reports.evaluation.pairs import Pair, pairs
from reports.evaluation.staffing import StaffingEffect, staffing_effects
from reports.evaluation.summaries import change, is_clear, p_value
from reports.methods import ignores_target
from reports.quantities import brief, counted, number, percent, signed
from solvers.methods import METHODS

_MOST_ANSWERS = 6  # the table has them all
_OVERRUN_SHARE, _OVERRUN_SECONDS = 1.1, 0.5


def findings(evaluation: Evaluation) -> list[str]:
    """One sentence for each comparison that the finished cells allow."""
    rivals = [pair for pair in pairs(evaluation) if ":" in pair.first + pair.second]
    sentences = (
        *staffing_answers(evaluation)[:_MOST_ANSWERS],
        *[_rivalry(evaluation, pair) for pair in rivals if pair.low is not None][:_MOST_ANSWERS],
        *(_gain(evaluation, *pair) for pair in evaluation.improvements),
        *(_misses(evaluation, method) for method in filter(ignores_target, evaluation.methods)),
        *(_lapses(evaluation, method) for method in evaluation.methods if ":" in method),
        _sacrifices(evaluation),
    )
    return list(filter(None, sentences))


def starvation(evaluation: Evaluation) -> str | None:
    if not (count := sum(outcome.starved for _, outcome in evaluation.done)):
        return None
    return (
        f"{counted(count, 'cell')} got much less processor time than the time limit (see starved "
        "in results.csv). Set work_limit, or sweep into a new folder on an idle machine."
    )


def staffing_answers(evaluation: Evaluation) -> list[str]:
    """For each change of staff and setting, by the method that does best with it."""
    effects = staffing_effects(evaluation)
    asked = grouped(effects, lambda e: (e.scenario, e.staffing, e.cases, e.target, e.measure))
    best = (min(each, key=lambda e: (ignores_target(e.method), e.after)) for each in asked.values())
    return [_staffing_answer(evaluation, effect) for effect in best]


def _staffing_answer(evaluation: Evaluation, effect: StaffingEffect) -> str:
    interval = "one seed, so no interval"
    if effect.low is not None and effect.high is not None:
        ends = f"{signed(effect.low, 1)} to {signed(effect.high, 1)}"
        interval = f"{100 * evaluation.confidence:g}% interval {ends}"
    return (
        f"{effect.staffing} changes the {evaluation.label(effect.method)} {effect.measure} of "
        f"{effect.scenario} ({brief(effect.target)} of {counted(effect.cases, 'case')}) by "
        f"{signed(effect.difference, 1)} {effect.time_unit} ({interval}), from "
        f"{number(effect.before, 1)} to {number(effect.after, 1)}."
    )


def _rivalry(evaluation: Evaluation, pair: Pair) -> str:
    first, second = map(evaluation.label, (pair.first, pair.second))
    verdict = "significant" if is_clear(pair, evaluation) else "not significant"
    return (
        f"The {pair.measure} of {first} differs from that of {second} by {change(pair.difference)} "
        f"({change(pair.low)} to {change(pair.high)}) in {counted(pair.paired, 'setting')}: "
        f"{verdict} (corrected p {p_value(pair.p_adjusted)})."
    )


def _lapses(evaluation: Evaluation, method: str) -> str | None:
    own = [(cell, outcome) for cell, outcome in evaluation.done if cell.method == method]
    allowed = _OVERRUN_SHARE * evaluation.time_limit + _OVERRUN_SECONDS
    counts = {
        "misses the request": sum(not cell.meets_request for cell, _ in own),
        "overruns the time limit": sum(outcome.seconds > allowed for _, outcome in own),
    }
    lapses = [f"{what} in {counted(count, 'cell')}" for what, count in counts.items() if count]
    return f"The method {evaluation.label(method)} {' and '.join(lapses)}." if lapses else None


def _gain(evaluation: Evaluation, method: str, first: str) -> str | None:
    if len({cell.on_time for cell in evaluation.cells if cell.method in (method, first)}) > 1:
        return None  # a finish is no makespan
    trusted = [(cell, outcome) for cell, outcome in evaluation.done if cell.meets_request]
    savings = []
    for rivals in grouped(trusted, lambda done: done[0].setting).values():
        makespan = {cell.method: outcome.length for cell, outcome in rivals}
        if makespan.get(first) and method in makespan:
            savings.append(1 - makespan[method] / makespan[first])
    if not savings:
        return None
    shorter = [saving for saving in savings if saving > 0]
    longer = sum(saving < 0 for saving in savings)
    sentence = (
        f"The {method} schedule is shorter than the {first} one in {len(shorter)} of "
        f"{counted(len(savings), _unit(evaluation))}"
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
    unit = _unit(evaluation)
    return (
        f"The {method} {METHODS[method].description}. It misses the target in "
        f"{verdicts.count('missed')} of {counted(len(verdicts), unit)}."
    )


def _unit(evaluation: Evaluation) -> str:
    return "cell" if evaluation.has_several_seeds else "setting"


def _sacrifices(evaluation: Evaluation) -> str | None:
    count = sum(outcome.sacrificed_cases > 0 for _, outcome in evaluation.done)
    if not count:
        return None
    return (
        f"In {counted(count, 'cell')}, some cases are double-booked, not booked or left with "
        "little chance. Set min_case_feasibility in the experiment file to forbid that."
    )
