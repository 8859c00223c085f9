"""The tables that sum up a whole sweep: by method, by pair of methods, and by change of staff."""

from dataclasses import dataclass
from math import inf
from statistics import fmean, geometric_mean

from reports.evaluation.averages import contests, ratios_to_best
from reports.evaluation.cells import Evaluation, grouped
from reports.evaluation.layout import NOTHING, Entry, Row, Section, Table
from reports.evaluation.pairs import Pair, pairs
from reports.evaluation.staffing import StaffingEffect, staffing_effects
from reports.quantities import number, percent, signed

_MEASURES = {"makespan": "Makespan, with fixed durations", "finish": "Finish, as durations vary"}


@dataclass(frozen=True)
class Standing:
    """A method among those judged alike. `excess` is over the best, where it meets the request."""

    method: str
    measure: str
    settings: int
    met: int
    best: int
    excess: float | None
    seconds: float | None


def standings(evaluation: Evaluation) -> list[Standing]:
    """Those that meet the request more often come first, and then the shorter."""
    found = []
    for on_time, settings in contests(evaluation.cells).items():
        for method in settings[0]:
            met = [ratio for ratio in ratios_to_best(settings, method) if ratio < inf]
            times = [outcome.seconds for each in settings for outcome in each[method].outcomes]
            counts = len(settings), len(met), met.count(1)
            means = geometric_mean(met) - 1 if met else None, fmean(times) if times else None
            found.append(Standing(method, "finish" if on_time else "makespan", *counts, *means))
    return sorted(found, key=lambda own: (own.measure == "finish", -own.met, own.excess or 0))


def standings_table(evaluation: Evaluation) -> Table:
    def row(own: Standing) -> Row:
        excess = NOTHING if own.excess is None else percent(own.excess, 1)
        seconds = NOTHING if own.seconds is None else number(own.seconds, 2)
        texts = evaluation.label(own.method), f"{own.met} of {own.settings}", str(own.best)
        return list(map(Entry, (*texts, excess, seconds)))

    alike = grouped(standings(evaluation), lambda own: own.measure)
    return Table(
        "The methods over all settings",
        f"{_units(evaluation)} Met: the settings in which a method meets the request; Best: those "
        "in which none that does is shorter; Excess: the geometric mean by which it is longer than "
        "the best, where it meets the request; Time: mean seconds to solve.",
        {"": ["Method"], "Settings": ["Met", "Best"], "Means": ["Excess", "Time"]},
        [Section(_MEASURES[key], None, list(map(row, own))) for key, own in alike.items()]
        * any(len(own) > 1 for own in alike.values()),
    )


def pairs_table(evaluation: Evaluation) -> Table:
    def row(pair: Pair) -> Row:
        counts = map(str, (pair.wins, pair.ties, pair.losses, pair.paired))
        texts = [*map(evaluation.label, (pair.first, pair.second)), *counts]
        is_significant = is_clear(pair, evaluation)
        return [
            *map(Entry, texts),
            Entry(change(pair.difference), "best" if is_significant else None),
            Entry(NOTHING if pair.low is None else f"[{change(pair.low)}, {change(pair.high)}]"),
            *(Entry(p_value(p)) for p in (pair.p, pair.p_adjusted)),
        ]

    level, alike = 100 * evaluation.confidence, grouped(pairs(evaluation), lambda p: p.measure)
    return Table(
        "The methods in pairs",
        f"{_units(evaluation)} A wins one if it is shorter than B, or if only it meets the "
        "request. Difference: the geometric mean of A over B, less 1, in the n settings where both "
        f"meet it, with its own {level:g}% interval; p: paired t-test of the logarithms; Holm: p "
        f"corrected for the number of pairs. Bold: significant at {100 - level:.3g}% after that.",
        {
            "Methods": ["A", "B"],
            "Settings": ["Wins", "Ties", "Losses"],
            "A against B": ["n", "Difference", "Interval", "p", "Holm"],
        },
        [Section(_MEASURES[key], None, list(map(row, own))) for key, own in alike.items()],
    )


def staffing_table(evaluation: Evaluation) -> Table:
    def row(own: StaffingEffect) -> Row:
        texts = (
            *(own.staffing, str(own.cases), f"{own.target:.8g}", evaluation.label(own.method)),
            *(own.measure, str(own.seeds), number(own.before, 1), number(own.after, 1)),
            signed(own.difference, 1),
            _span(own.low, own.high, 1),
            _span(own.proven_low, own.proven_high, 0),
        )
        return list(map(Entry, texts))

    effects = grouped(staffing_effects(evaluation), lambda own: own.scenario)
    return Table(
        "What other staff would change",
        "Means over the n seeds with which the method meets the request before and after. "
        f"Interval: {100 * evaluation.confidence:g}%, for the mean difference, paired by "
        "seed. Proven: by the lower bounds, the optimal makespan changes by this much.",
        {
            "Setting": ["Change", "N", "E", "Method"],
            "Length": ["Of", "n", "Before", "After"],
            "Effect": ["Difference", "Interval", "Proven"],
        },
        [Section(name, own[0].time_unit, list(map(row, own))) for name, own in effects.items()],
    )


def is_clear(pair: Pair, evaluation: Evaluation) -> bool:
    return pair.p_adjusted is not None and pair.p_adjusted < 1 - evaluation.confidence


def change(share: float | None) -> str:
    return NOTHING if share is None else f"{signed(100 * share, 1)}%"


def p_value(p: float | None) -> str:
    return NOTHING if p is None else "<0.001" if p < 0.001 else number(p, 3)


def _span(low: float | None, high: float | None, places: int) -> str:
    if low is None or high is None:
        return NOTHING
    return f"[{signed(low, places)}, {signed(high, places)}]"


def _units(evaluation: Evaluation) -> str:
    if len({cell.setting[:3] for cell in evaluation.cells}) == 1:
        return "There is one scenario, number of cases and target, so each seed is a setting."
    return "A setting is a scenario, a number of cases and a target, averaged over the seeds."
