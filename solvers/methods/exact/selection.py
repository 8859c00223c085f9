"""Which regions are planned (the paper's x and r)."""

from collections import defaultdict

from ortools.sat.python.cp_model import CpModel, IntVar

from solvers.methods.exact.scope import Scope
from solvers.methods.exact.unrolling import Region


def add_selection(cp: CpModel, scope: Scope) -> dict[Region, IntVar]:
    """For each region, whether it is planned."""
    kind = scope.model.plan
    planned: dict[Region, IntVar] = {}
    decisions: dict[tuple[int, int], IntVar] = defaultdict(lambda: cp.new_bool_var(""))
    for case in scope.cases:
        if kind != "uniform":
            decisions.clear()
        for region in case.regions:
            if region.parent is None:
                planned[region] = cp.new_constant(1)
            elif region.decision is None:
                planned[region] = planned[region.parent]
            else:
                planned[region] = own = cp.new_bool_var("")
                cp.add_implication(own, planned[region.parent])
                if kind != "per-iteration":
                    cp.add(own == decisions[region.decision]).only_enforce_if(
                        planned[region.parent]
                    )
            if kind != "per-iteration":
                for decision in region.too_long:
                    cp.add_implication(planned[region], ~decisions[decision])
    return planned
