"""Sorting and picking among the results, for the page's sentences and tables."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from reports.figures.contents import REASONS
from reports.run.results import MethodResult
from simulator.results.estimates import Estimate
from simulator.results.stress import Stress, StressResult
from simulator.results.validation import Failures, Validation
from solvers.solution import Overlap


class Threatened(NamedTuple):
    """A case, the summed price of the overlaps that threaten it, and its rivals, worst first."""

    case: int
    price: float
    rivals: list[int]


def usual_range(validation: Validation) -> tuple[int, int]:
    """The numbers of feasible cases between which at least nine runs in ten ended."""
    runs = list(accumulate(validation.feasible_runs))
    return bisect_left(runs, 0.05 * runs[-1]), bisect_left(runs, 0.95 * runs[-1])


def claims_too_much(validation: Validation) -> bool:
    """Whether the schedule's file claims more than its bookings can guarantee."""
    return (validation.claim or 0.0) > validation.expected_feasible_upper + 1e-6


def is_bracketed(validations: Iterable[Validation]) -> bool:
    """Whether any bound is only known to lie within a bracket."""
    return any(v.expected_feasible_upper - v.expected_feasible > 1e-6 for v in validations)


def lies_below(validations: Iterable[Validation]) -> bool:
    """Whether any interval lies wholly below its bound."""
    return any(v.simulated.high < v.expected_feasible - 1e-6 for v in validations)


def any_failed(validations: Iterable[Validation]) -> bool:
    return any(main_reason(validation.failures) for validation in validations)


def has_many_threats(result: MethodResult) -> bool:
    """Enough for a chart to say more than the table does."""
    return bool(result.as_booked) and len(result.schedule.cases) > 4 and len(result.overlaps) > 10


def varied_durations(stress: Stress) -> StressResult | None:
    """The test of durations to quote: the log's own spread, or else the widest that was tried."""
    timed = [result for result in stress.results if result.timing and result.level]
    return max(timed, key=lambda result: (result.stress == "spread", result.level), default=None)


def trade_rows(validation: Validation) -> list[tuple[int, float, float, int | None]]:
    """For each tolerance: cases on time by the finish, by any, and when the target is on time."""
    trade = validation.trade
    assert trade
    column = trade.finishes.index(validation.finish)
    by_finish = (row[column] for row in trade.on_time)
    return list(
        zip(trade.tolerances, by_finish, trade.at_any_finish, trade.earliest_finish, strict=True)
    )


def at_any_finish(validation: Validation) -> float:
    """The cases that keep to their plan and the tolerance, however late they are done."""
    return next(row[2] for row in trade_rows(validation) if row[0] == validation.tolerance)


def loss_share(change: Estimate, worst: Estimate) -> float:
    """A loss as a share of the worst one, for the length of its bar."""
    return max(change.mean / worst.mean, 0.0) if worst.mean < 0 else 0.0


def main_reason(failures: Failures) -> tuple[str, float] | None:
    """The commonest reason to fail and its share of all failures, if there were any."""
    amounts = dict(failures)
    worst = max(amounts, key=amounts.__getitem__)
    return (REASONS[worst], amounts[worst] / sum(amounts.values())) if amounts[worst] else None


def most_threatened(overlaps: Sequence[Overlap]) -> list[Threatened]:
    """The cases that overlaps cost something, the dearest first."""
    prices: defaultdict[int, defaultdict[int, float]] = defaultdict(lambda: defaultdict(float))
    for overlap in overlaps:
        prices[overlap.case][overlap.rival_case] += overlap.price
    found = [
        Threatened(
            case, sum(rivals.values()), [rival for rival, _ in Counter(rivals).most_common()]
        )
        for case, rivals in prices.items()
    ]
    return sorted(found, key=lambda threatened: -threatened.price)
