"""Which gates are planned (the paper's x and r)."""

from collections import defaultdict

from ortools.sat.python.cp_model import CpModel, IntVar

from solvers.methods.exact.scope import Scope
from solvers.methods.exact.unrolling import Gate


def add_selection(cp: CpModel, scope: Scope) -> dict[Gate, IntVar]:
    """For each gate, whether it is planned."""
    kind = scope.model.plan
    planned: dict[Gate, IntVar] = {}
    decisions: dict[tuple[int, int], IntVar] = defaultdict(lambda: cp.new_bool_var(""))
    for case in scope.cases:
        if kind != "uniform":
            decisions.clear()
        for gate in case.gates:
            if gate.parent is None:
                planned[gate] = cp.new_constant(1)
            elif gate.decision is None:
                planned[gate] = planned[gate.parent]
            else:
                planned[gate] = own = cp.new_bool_var("")
                cp.add_implication(own, planned[gate.parent])
                if kind != "per-iteration":
                    cp.add(own == decisions[gate.decision]).only_enforce_if(planned[gate.parent])
            if kind != "per-iteration":
                for decision in gate.too_long:
                    cp.add_implication(planned[gate], ~decisions[decision])
    return planned
