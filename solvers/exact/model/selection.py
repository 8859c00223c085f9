"""Which gates are planned (the paper's x and r)."""

from collections import defaultdict

from ortools.sat.python.cp_model import CpModel, IntVar

from solvers.exact.model.layout import Layout
from solvers.exact.model.options import Gate


def add_selection(model: CpModel, layout: Layout) -> dict[Gate, IntVar]:
    """For each gate, whether it is planned."""
    kind = layout.problem.plan
    planned: dict[Gate, IntVar] = {}
    decisions: dict[tuple[int, int], IntVar] = defaultdict(lambda: model.new_bool_var(""))
    for case in layout.cases:
        if kind != "uniform":
            decisions.clear()
        for gate in case.gates:
            if gate.parent is None:
                planned[gate] = model.new_constant(1)
            elif gate.decision is None:
                planned[gate] = planned[gate.parent]
            else:
                planned[gate] = own = model.new_bool_var("")
                model.add_implication(own, planned[gate.parent])
                if kind != "per-iteration":
                    model.add(own == decisions[gate.decision]).only_enforce_if(planned[gate.parent])
            if kind != "per-iteration":
                for decision in gate.too_long:
                    model.add_implication(planned[gate], ~decisions[decision])
    return planned
