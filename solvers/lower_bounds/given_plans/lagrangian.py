"""A Lagrangian bound, which sees resources idle while the process fills with cases and drains.

Relax the rule that a resource does one thing at a time, with a multiplier for each resource in
each period, scaled so that all time within a makespan costs 1. A schedule uses no time twice, so
it pays 1 at most. If even the cheapest timetables cost more, there is no schedule of that makespan.
Any multipliers are sound; good ones are found by gradient ascent.
"""

import numpy as np
from scipy.optimize import OptimizeResult, minimize
from threadpoolctl import threadpool_limits

from solvers.budget import Budget
from solvers.lower_bounds.given_plans.gap import Gap
from solvers.lower_bounds.given_plans.subproblem import Subproblem, Subproblems
from solvers.model.arrays import Floats, Ints
from solvers.model.shop import Shop

# The tuned figures were chosen by the bound that they reach in 2 s on 50 cases of bpic17w.
_PERIODS = 48
# A soft minimum gives a smooth ascent, and a sharp one the true summit. In parts of a slot's cost.
_SOFTNESSES = (0.3, 0.1, 0.045, 0.02, 0.01, 0.005)
_SHARP = 1e-12
_MOST_STEPS = 250  # at each softness
_UNAFFORDABLE = 1 + 1e-4  # far above the rounding errors
_LEAST_PRICE = 0.05  # a multiplier of 0 would never rise
# The ascent is much faster in coordinates that move neighbouring periods together.
_APART = abs(np.subtract.outer(np.arange(_PERIODS), np.arange(_PERIODS)))
_PRECONDITIONER = np.linalg.cholesky(np.eye(_PERIODS) + np.exp(-_APART / 2.5))
_FIRST_STEP = 0.01  # as a part of the starting point's length


def raise_lagrangian_bound(shop: Shop, prices: Floats, gap: Gap, budget: Budget) -> Floats | None:
    """Raise the bound, starting from `prices` for the resources that average 1.

    If that succeeds, the multipliers' means are better prices, and are returned.
    """
    subproblems, before = Subproblems(shop), gap.bound
    if subproblems.too_coarse(before):
        return None
    multipliers = np.outer(prices + _LEAST_PRICE, np.ones(_PERIODS))
    for stage, softness in enumerate(_SOFTNESSES):
        if budget.spent:
            break
        turn = budget.share(1 / (len(_SOFTNESSES) - stage + 0.3))  # leaves time for the proof
        subproblem = subproblems.within(gap.bound)
        multipliers = _ascend(subproblem, multipliers, softness / len(shop.slots), turn)
        _prove(subproblems, multipliers, gap, budget)
    return multipliers.mean(axis=1) / multipliers.mean() if gap.bound > before else None


def _ascend(subproblem: Subproblem, multipliers: Floats, softness: float, budget: Budget) -> Floats:
    """It moves the multipliers' roots: that keeps them positive and evens out their sizes."""
    edges, start = _edges(subproblem), np.sqrt(multipliers)
    basis = _PRECONDITIONER * _FIRST_STEP * np.linalg.norm(start)

    def roots_at(point: Floats) -> Floats:
        return np.asarray(start + point.reshape(start.shape) @ basis.T)

    def loss_and_slope(point: Floats) -> tuple[float, Floats]:
        roots = roots_at(point)
        by_tick, total = _by_tick(subproblem, roots**2)
        cost, usage = subproblem.cost(by_tick, softness), subproblem.usage()
        # Raising one multiplier lowers all others, since their sum is fixed.
        excess = usage - (usage * by_tick).sum() * subproblem.free
        so_far = np.pad(excess.cumsum(axis=1), ((0, 0), (1, 0)))
        return -cost, -(2 * roots * np.diff(so_far[:, edges]) / total @ basis).ravel()

    def stop_in_time(intermediate_result: OptimizeResult) -> None:
        if budget.spent:
            raise StopIteration

    with threadpool_limits(1, "blas"):  # its threads would take cores from the search
        found = minimize(
            loss_and_slope,
            np.zeros(start.size),
            jac=True,
            method="L-BFGS-B",
            callback=stop_in_time,
            options={"maxfun": _MOST_STEPS, "maxcor": 20, "maxls": 7, "ftol": 0, "gtol": 0},
        )
    return roots_at(found.x) ** 2


def _prove(subproblems: Subproblems, multipliers: Floats, gap: Gap, budget: Budget) -> None:
    """Stretch the multipliers over ever longer makespans, for as long as they rule them out."""
    stride = 1
    while stride and gap.bound < gap.to_beat and not budget.spent:
        makespan = min(gap.bound + stride, gap.to_beat) - 1
        subproblem = subproblems.within(makespan)
        cost = subproblem.cost(_by_tick(subproblem, multipliers)[0], _SHARP)
        if cost > _UNAFFORDABLE:
            gap.prove(makespan + 1)
            stride = max(1, int(makespan * (1 - 1 / cost)))
        else:
            stride //= 2


def _edges(subproblem: Subproblem) -> Ints:
    ticks: int = subproblem.free.shape[1]
    return np.arange(_PERIODS + 1) * ticks // _PERIODS


def _by_tick(subproblem: Subproblem, multipliers: Floats) -> tuple[Floats, float]:
    """The multipliers of the free ticks, scaled to add up to 1, and what they were divided by."""
    by_tick = np.repeat(multipliers, np.diff(_edges(subproblem)), axis=1) * subproblem.free
    total = float(by_tick.sum()) or 1.0
    return by_tick / total, total
