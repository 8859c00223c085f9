"""The load relaxation as a linear programme: a bound, and a price for each resource's time."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from solvers.budget import Budget
from solvers.lower_bounds.given_plans.groups import Groups
from solvers.lower_bounds.given_plans.load import LoadModel, load_model
from solvers.model.arrays import Floats
from solvers.model.shop import Shop
from solvers.work import charge

# Well above the LP solver's own tolerance, so that its rounding errors prove nothing.
_OVERLOADED = 1 + 1e-6
_SECONDS_PER_LP = 1.0


@dataclass(frozen=True)
class Balance:
    """The evenest spread of the load."""

    prices: Floats  # of each resource's time, 1 on average: how much it holds the makespan up
    utilisation: float  # the fullest span's load over its room


def fractional_bound(
    shop: Shop, groups: Groups, low: int, high: int, budget: Budget
) -> tuple[int, Balance | None]:
    """Raise the bound `low`, to `high` at most, while even split slots overload a resource."""
    balance, probe = None, max(low, high - 1)
    probes: list[tuple[int, float]] = []
    while not budget.spent:
        found = _balance(shop, groups, load_model(shop, groups, probe), budget)
        if found is None:
            break
        if found.utilisation > _OVERLOADED:
            low = probe + 1
        else:
            high = probe
        if found.utilisation < math.inf and (balance is None or found.utilisation <= _OVERLOADED):
            balance = found
        if low >= high:
            break
        probes.append((probe, 1 / found.utilisation))
        probe = min(max(_next_probe(probes, low, high), low), high - 1)
    return low, balance


def _next_probe(probes: list[tuple[int, float]], low: int, high: int) -> int:
    """Room over load is about linear in the makespan; where it is not, bisect."""
    (first, first_room), (second, second_room) = [(0, 0.0), *probes][-2:]
    if first_room == second_room or (len(probes) > 4 and len(probes) % 2):
        return (low + high) // 2 if len(probes) > 2 else low
    return math.floor(second + (1 - second_room) * (second - first) / (second_room - first_room))


def _balance(shop: Shop, groups: Groups, model: LoadModel, budget: Budget) -> Balance | None:
    """Minimise the utilisation, the last variable. None if the LP solver gave no answer."""
    share_count, utilisation = len(groups.share_group), len(model.upper)
    allowed = np.array(model.upper[:share_count])
    if not np.bincount(groups.share_group, allowed).all():
        return Balance(np.zeros(shop.resources), math.inf)
    # Times are counted in typical durations, whatever the scenario's unit.
    unit = float(np.median(shop.options["duration"]))
    rows, variables, values = np.array(
        [
            (row, *term)
            for row, limit in enumerate(model.limits)
            for term in (*limit.terms, (utilisation, -limit.room))
        ]
    ).T
    values = np.where((variables < share_count) | (variables == utilisation), values / unit, values)
    seconds, a_step = (
        max(0.01, min(budget.seconds_left, _SECONDS_PER_LP)),
        1e-5 + 2e-9 * len(values),
    )
    result = linprog(  # type: ignore[call-overload]  # its stubs omit sparse matrices
        np.arange(utilisation + 1) == utilisation,
        A_ub=coo_array((values, (rows, variables))),
        b_ub=np.zeros(len(model.limits)),
        A_eq=coo_array(
            (allowed > 0, (groups.share_group, np.arange(share_count))),
            shape=(len(groups.size), utilisation + 1),
            dtype=float,
        ),
        b_eq=groups.size,
        options={"maxiter": int(seconds / a_step)}
        if budget.counts_work
        else {"time_limit": seconds},
    )
    charge(0.0045 + 5e-6 * len(values) + a_step * result.nit)
    if result.status != 0:
        return None
    duals = -result.ineqlin.marginals * [limit.room > 0 for limit in model.limits]
    prices = np.bincount([limit.resource for limit in model.limits], duals, shop.resources)
    return Balance(prices / prices.mean(), result.fun)
