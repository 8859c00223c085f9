"""Whether runs contradict a promise.

Every test is exact or conservative at any sample size, and the error rate is divided among them,
so it holds however the cases depend on each other. Half goes to the total and half to the cases.
"""

from dataclasses import dataclass
from math import ceil, log, log2, sqrt

import numpy as np
from scipy import special

from scenarios.bound import Bound
from scenarios.schedule import TARGET_TOLERANCE, Schedule, whole_cases
from simulator.engines.outcomes import Integers
from simulator.options import Policy
from simulator.results.estimates import Estimate
from simulator.results.validation import TargetVerdict
from simulator.statistics.intervals import Floats, share_limits
from simulator.statistics.tally import Tally

_CASES_NAMED = 5  # more would bury the verdict


@dataclass(frozen=True)
class Contradictions:
    """The contradictions, in words and by case position."""

    of_bound: tuple[str, ...]
    of_claim: tuple[str, ...]
    cases: frozenset[int]
    of_chance: bool = False  # the claimed `probability` is among them


def find_contradictions(
    schedule: Schedule, bound: Bound, tally: Tally, policy: Policy, error_rate: float
) -> Contradictions:
    """Test the bound and the file's claim. Only under `hold` can a mean be too high."""
    claims_chance = claimed_chance(schedule, policy) is not None
    if policy == "wait":
        level = error_rate / max(1, claims_chance + (schedule.expected_on_time is not None))
        of_time = _of_on_time_claim(schedule, tally, level)
        of_chance = _of_chance_claim(schedule, tally, level) if claims_chance else ()
        return Contradictions((), of_time + of_chance, frozenset(), bool(of_chance))
    count, claim = len(schedule.cases), schedule.expected_feasible
    sides = 2 if policy == "hold" else 1
    level = error_rate / 2 / (sides + (claim is not None) + claims_chance)
    mean = tally.feasible.sum() / tally.runs
    seen = f"{tally.runs:,} runs gave {mean:.6g} feasible cases on average"
    of_bound, of_claim = [], []
    if mean_is_below(tally.histogram, bound.lower, level):
        of_bound.append(f"The bound promises at least {bound.lower:.6g}, but {seen}.")
    if policy == "hold" and mean_is_below(tally.histogram[::-1], count - bound.upper, level):
        of_bound.append(f"Under hold the bound allows at most {bound.upper:.6g}, but {seen}.")
    if claim is not None and mean_is_below(tally.histogram, claim, level):
        of_claim.append(f"The file claims {claim:.6g}, but {seen}.")
    of_chance = _of_chance_claim(schedule, tally, level) if claims_chance else ()
    cases = _refuted_cases(bound, tally, policy, error_rate / 2 / sides / count)
    for case in cases[:_CASES_NAMED]:
        share = tally.feasible[case] / tally.runs
        too_low = share < bound.case_lower[case]
        limit = (
            f"least {bound.case_lower[case]:.6g}"
            if too_low
            else f"most {bound.case_upper[case]:.6g}"
        )
        of_bound.append(
            f"The bound gives case {schedule.cases[case].id!r} a chance of at {limit}, "
            f"but it was feasible in {share:.6g} of the runs."
        )
    if len(cases) > _CASES_NAMED:
        of_bound.append(f"The runs contradict the bounds of {len(cases):,} cases in all.")
    return Contradictions(
        tuple(of_bound), (*of_claim, *of_chance), frozenset(cases), bool(of_chance)
    )


def claimed_chance(schedule: Schedule, policy: Policy) -> float | None:
    """The file's `probability`, which is about on-time cases if and only if it has a tolerance."""
    applies = (policy == "wait") == (schedule.tolerance is not None)
    return schedule.probability if applies and schedule.target is not None else None


def _of_chance_claim(schedule: Schedule, tally: Tally, level: float) -> tuple[str, ...]:
    least, claim = whole_cases(schedule.target or 0), schedule.probability or 0.0
    hits = int(tally.histogram[least:].sum())
    if _chance_of_at_most(hits, tally.runs, max(0.0, claim - TARGET_TOLERANCE)) > level:
        return ()
    return (
        f"The file claims at least {least} cases with a probability of {claim:.6g}, but that "
        f"happened in {hits / tally.runs:.6g} of {tally.runs:,} runs.",
    )


def _of_on_time_claim(schedule: Schedule, tally: Tally, level: float) -> tuple[str, ...]:
    claim, mean = schedule.expected_on_time, tally.feasible.sum() / tally.runs
    if claim is None or not mean_is_below(tally.histogram, claim, level):
        return ()
    return (f"The file claims {claim:.6g} cases on time, but {tally.runs:,} runs gave {mean:.6g}.",)


def _refuted_cases(bound: Bound, tally: Tally, policy: Policy, level: float) -> list[int]:
    lower = np.clip(np.array(bound.case_lower) - TARGET_TOLERANCE, 0, 1)
    upper = np.clip(np.array(bound.case_upper) + TARGET_TOLERANCE, 0, 1)
    refuted = _chance_of_at_most(tally.feasible, tally.runs, lower) <= level
    if policy == "hold":
        refuted |= _chance_of_at_most(tally.runs - tally.feasible, tally.runs, 1 - upper) <= level
    return [int(case) for case in np.flatnonzero(refuted)]


def _chance_of_at_most(hits: Integers | int, runs: int, chance: Floats | float) -> Floats:
    """The binomial distribution."""
    return np.where(hits < runs, special.betaincc(hits + 1, runs - hits, chance), 1.0)


def mean_is_below(histogram: Integers, promise: float, level: float) -> bool:
    """Whether a count from 0 to `len(histogram) - 1` has a mean below `promise`.

    Bet a fixed share of one's wealth on each run falling short. If the promise is true, the
    expected wealth is at most 1, so by Markov's inequality it reaches 1 / `level` with a chance of
    at most `level`. The best stake depends on the spread, so the wealth is divided among several.
    """
    most, promise = len(histogram) - 1, promise - TARGET_TOLERANCE
    if promise >= most:
        return True
    needed = -log(level)
    largest = 0.9 / (most - promise)  # still leaves something after the best possible run
    smallest = sqrt(2 * needed / histogram.sum()) / (most / 2)  # best at the widest spread
    stakes = largest / 2.0 ** np.arange(max(ceil(log2(largest / smallest)), 0) + 1)
    counts = np.flatnonzero(histogram)
    log_wealth = np.log1p(np.outer(stakes, promise - counts)) @ histogram[counts]
    return bool(special.logsumexp(log_wealth) - log(len(stakes)) >= needed)


def judge_target(
    target: float | None, simulated: Estimate, bound: float = 0.0, bound_holds: bool = False
) -> TargetVerdict | None:
    """Whether the target is met, by a bound that holds or else by the interval."""
    if target is None:
        return None
    least = target - TARGET_TOLERANCE
    if (bound_holds and bound >= least) or simulated.low >= least:
        return "met"
    return "missed" if max(simulated.high, bound) < least else "undecided"


def judge_floors(
    schedule: Schedule, tally: Tally, confidence: float
) -> tuple[TargetVerdict | None, tuple[str, ...]]:
    """Whether all cases reach their floors by the runs alone, and which surely do not.

    Any one case can make the verdict "missed", so for that they share the allowed error.
    """
    floors = np.array([case.min_feasibility or 0 for case in schedule.cases]) - TARGET_TOLERANCE
    count = int((floors > 0).sum())
    if not count:
        return None, ()
    _, highs = share_limits(tally.feasible, tally.runs, 1 - (1 - confidence) / count)
    if missed := tuple(schedule.cases[case].id for case in np.flatnonzero(highs < floors)):
        return "missed", missed
    lows, _ = share_limits(tally.feasible, tally.runs, confidence)
    return "met" if (lows >= floors).all() else "undecided", ()
