"""What a chance constraint asks of one schedule, put as an expected number of cases.

Searches raise the expected number. How much of it the constraint needs depends on the spread of the
count, which overlaps change, so each candidate is sampled.
"""

from math import exp, sqrt, tau

import numpy as np
from scipy.special import betaincinv, ndtr, ndtri

from scenarios.bound import Bound
from scenarios.schedule import TARGET_TOLERANCE, Case, Schedule
from solvers.chance.counts import sure_chance
from solvers.model.arrays import Ints
from solvers.model.model import Model

# The harness takes a limit 3.2 standard errors below the share in four times as many fresh runs.
# With this many of our errors to spare, it agrees 49 times in 50.
_ERRORS_TO_SPARE = 4.0
_SUREST = 1 - 1e-9


def surplus(model: Model, cases: tuple[Case, ...], bound: Bound) -> float:
    """About how many expected cases these could lose and still meet the target.

    The sign is reliable: it is negative unless they are sure, or all but sure, to meet it.
    """
    if model.probability is None:
        return bound.lower - model.target
    chance, is_exact = sure_chance(cases, bound.case_lower, model.at_least)
    spread = sqrt(sum(each * (1 - each) for each in bound.case_lower))
    if not is_exact and model.sample is not None:
        histogram = model.sample(Schedule(model.scenario, cases))
        hits, runs = int(histogram[model.at_least :].sum()), int(histogram.sum())
        if hits:
            chance = max(chance, betaincinv(hits, runs - hits + 1, ndtr(-_ERRORS_TO_SPARE)))
        spread = _spread_at(histogram, model.at_least)
    reached, asked = ndtri(np.clip([chance, model.probability], 1e-4, _SUREST))
    distance = float(abs(reached - asked)) * max(spread, 0.05)
    return distance if chance >= model.probability - TARGET_TOLERANCE else -distance - 1e-6


def _spread_at(histogram: Ints, least: int) -> float:
    """The deviation of a normal count whose tail at `least` would move as fast with the mean."""
    counts, shares = np.arange(len(histogram)), histogram / histogram.sum()
    mean = float(counts @ shares)
    deviation = sqrt((counts - mean) ** 2 @ shares)
    if not shares[least] or not shares[:least].any():
        return deviation
    slope = least * shares[least] / mean  # if every case's chance changes by one factor
    spread = exp(-(ndtri(shares[:least].sum()) ** 2) / 2) / sqrt(tau) / slope
    return float(np.clip(spread, 0.2 * deviation, 2 * deviation))
