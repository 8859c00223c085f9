"""The load relaxation in whole slots, which gives a higher bound."""

import numpy as np
from ortools.sat.python import cp_model

from solvers.budget import Budget
from solvers.cpsat import Outcome, run_cpsat
from solvers.lower_bounds.given_plans.gap import Gap
from solvers.lower_bounds.given_plans.groups import Groups
from solvers.lower_bounds.given_plans.load import load_model
from solvers.model.shop import Shop

# Cutting planes give these proofs, and presolving takes many times as long as they do.
_STRAIGHT_TO_THE_CUTS = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "linearization_level": 2,
    "add_lp_constraints_lazily": False,
    "root_lp_iterations": 100_000,
    "max_cut_rounds_at_level_zero": 10,
}


class Packing:
    """Narrows down the least makespan into which whole slots fit, over several calls."""

    def __init__(self, shop: Shop, groups: Groups, gap: Gap) -> None:
        self._shop, self._groups, self._gap = shop, groups, gap
        self._fits = gap.to_beat

    def narrow(self, budget: Budget) -> None:
        gap = self._gap
        high = min(self._fits, gap.to_beat)
        while gap.bound < high and not budget.spent:
            # Proofs come easiest just above the bound.
            probe = gap.bound + (high - gap.bound) // 4
            outcome = _pack(self._shop, self._groups, probe, budget.share(0.4))
            if outcome.values is not None:
                self._fits = high = probe
            elif outcome.proven:
                gap.prove(probe + 1)
            else:
                high = probe


def _pack(shop: Shop, groups: Groups, makespan: int, budget: Budget) -> Outcome:
    load = load_model(shop, groups, makespan)
    model = cp_model.CpModel()
    variables = [model.new_int_var(0, upper, "") for upper in load.upper]
    shares = variables[: len(groups.share_group)]
    edges = np.searchsorted(groups.share_group, np.arange(len(groups.size) + 1))
    for group, size in enumerate(groups.size.tolist()):
        model.add(sum(shares[edges[group] : edges[group + 1]]) == size)
    for limit in load.limits:
        terms, weights = zip(*limit.terms, strict=True)
        total = cp_model.LinearExpr.weighted_sum([variables[term] for term in terms], weights)
        model.add(total <= limit.room)
    return run_cpsat(model, budget, num_workers=1, **_STRAIGHT_TO_THE_CUTS)
