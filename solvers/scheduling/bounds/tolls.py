"""A bound that sees resources idle while the process fills with cases and drains.

Put a toll on each resource in each stretch of time, so that all time within a makespan costs 1. A
schedule uses no time twice, so it pays 1 at most. If even the cheapest routes cost more, there is
no schedule of that makespan. Any tolls are sound; good ones are found by climbing the gradient.
"""

from itertools import islice

import numpy as np

from solvers.budget import Budget
from solvers.scheduling.bounds.ascent import ascend
from solvers.scheduling.bounds.routes import Fares, Routes
from solvers.scheduling.incumbent import Incumbent
from solvers.scheduling.shop import Integers, Reals, Shop

_STRETCHES = 48
# Soft routes give a smooth climb, and sharp ones the true summit. In parts of a slot's mean toll.
_SOFTNESSES = (0.3, 0.1, 0.045, 0.02, 0.01, 0.005)
_SHARP = 1e-12
_MOST_STEPS = 250  # at each softness
_UNAFFORDABLE = 1 + 1e-4  # far above the rounding errors
_LEAST_PRICE = 0.05  # a toll of 0 would never rise
# The climb is much faster if it moves the tolls of neighbouring stretches together.
_APART = abs(np.subtract.outer(np.arange(_STRETCHES), np.arange(_STRETCHES)))
_TOGETHER = np.eye(_STRETCHES) + np.exp(-_APART / 2.5)


def raise_by_tolls(shop: Shop, prices: Reals, incumbent: Incumbent, budget: Budget) -> Reals | None:
    """Raise the incumbent's bound, starting from `prices` for the resources that average 1.

    If that succeeds, the tolls' means are better prices, and are returned.
    """
    routes, before = Routes(shop), incumbent.bound
    if routes.blurred(before):
        return None
    tolls = np.outer(prices + _LEAST_PRICE, np.ones(_STRETCHES))
    for stage, softness in enumerate(_SOFTNESSES):
        if budget.spent:
            break
        turn = budget.share(1 / (len(_SOFTNESSES) - stage + 0.3))  # leaves time for the proof
        tolls = _climb(routes.within(incumbent.bound), tolls, softness / len(shop.slots), turn)
        _prove(routes, tolls, incumbent, budget)
    return tolls.mean(axis=1) / tolls.mean() if incumbent.bound > before else None


def _climb(fares: Fares, tolls: Reals, softness: float, budget: Budget) -> Reals:
    """The variables are the tolls' roots: that keeps tolls positive and evens out their sizes."""
    edges = _edges(fares)

    def cost_and_slope(roots: Reals) -> tuple[float, Reals]:
        by_tick, total = _by_tick(fares, roots**2)
        cost, crowd = fares.cost(by_tick, softness), fares.crowd()
        # Raising one toll lowers all others, since their sum is fixed.
        excess = crowd - (crowd * by_tick).sum() * fares.free
        so_far = np.pad(excess.cumsum(axis=1), ((0, 0), (1, 0)))
        return cost, 2 * roots * np.diff(so_far[:, edges]) / total

    for roots in islice(ascend(cost_and_slope, np.sqrt(tolls), _TOGETHER), _MOST_STEPS):
        tolls = roots**2
        if budget.spent:
            break
    return tolls


def _prove(routes: Routes, tolls: Reals, incumbent: Incumbent, budget: Budget) -> None:
    """Stretch the tolls over ever longer makespans, for as long as they rule them out."""
    stride = 1
    while stride and incumbent.bound < incumbent.to_beat and not budget.spent:
        makespan = min(incumbent.bound + stride, incumbent.to_beat) - 1
        fares = routes.within(makespan)
        cost = fares.cost(_by_tick(fares, tolls)[0], _SHARP)
        if cost > _UNAFFORDABLE:
            incumbent.prove(makespan + 1)
            stride = max(1, int(makespan * (1 - 1 / cost)))
        else:
            stride //= 2


def _edges(fares: Fares) -> Integers:
    ticks: int = fares.free.shape[1]
    return np.arange(_STRETCHES + 1) * ticks // _STRETCHES


def _by_tick(fares: Fares, tolls: Reals) -> tuple[Reals, float]:
    """The tolls of the free ticks, scaled to add up to 1, and what they were divided by."""
    by_tick = np.repeat(tolls, np.diff(_edges(fares)), axis=1) * fares.free
    total = float(by_tick.sum()) or 1.0
    return by_tick / total, total
