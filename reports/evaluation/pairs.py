"""Each method against each other, on the same settings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from math import expm1, inf, log
from statistics import fmean

from scipy import stats

from reports.evaluation.averages import Rivals, contests
from reports.evaluation.cells import Evaluation

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Pair:
    """`first` wins a setting if it is shorter, or if only it meets the request.

    `difference` is the geometric mean of its length over that of `second`, less 1, in the `paired`
    settings where both meet it. `p_adjusted` is by Holm's method, over all pairs of the sweep.
    """

    first: str
    second: str
    measure: str  # "makespan" or "finish"
    wins: int
    ties: int
    losses: int
    paired: int
    difference: float | None = None
    low: float | None = None
    high: float | None = None
    p: float | None = None
    p_adjusted: float | None = None


def pairs(evaluation: Evaluation) -> list[Pair]:
    """Each method against each earlier one that is judged alike."""
    found = [
        _pair(later, earlier, "finish" if on_time else "makespan", settings, evaluation.confidence)
        for on_time, settings in contests(evaluation.cells).items()
        for earlier, later in combinations(settings[0], 2)
    ]
    tested = sorted((pair.p, k) for k, pair in enumerate(found) if pair.p is not None)
    adjusted = 0.0
    for rank, (p, position) in enumerate(tested):
        adjusted = max(adjusted, min(1.0, (len(tested) - rank) * p))
        found[position] = replace(found[position], p_adjusted=adjusted)
    return found


def paired_test(differences: Sequence[float], confidence: float) -> tuple[float, float, float]:
    """The ends of the mean's interval and the p-value for a mean of 0, by Student's t."""
    mean = fmean(differences)
    if max(differences) - min(differences) <= _ROUNDING:  # t is undefined, so signs are counted
        return mean, mean, 1.0 if abs(mean) <= _ROUNDING else 0.5 ** (len(differences) - 1)
    test = stats.ttest_1samp(differences, 0.0)
    low, high = test.confidence_interval(confidence)
    return float(low), float(high), float(test.pvalue)


def _pair(first: str, second: str, measure: str, settings: list[Rivals], confidence: float) -> Pair:
    scores = [(each[first].score, each[second].score) for each in settings]
    logs = [log(a / b) for a, b in scores if max(a, b) < inf]
    wins, losses = sum(a < b for a, b in scores), sum(a > b for a, b in scores)
    pair = Pair(first, second, measure, wins, len(scores) - wins - losses, losses, len(logs))
    if logs:
        pair = replace(pair, difference=expm1(fmean(logs)))
    if len(logs) < 2:
        return pair
    low, high, p = paired_test(logs, confidence)
    return replace(pair, low=expm1(low), high=expm1(min(high, 700)), p=p)
