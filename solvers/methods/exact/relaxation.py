"""The whole CP-SAT model. Every valid schedule has a solution in it that ends no later."""

from math import floor

import numpy as np
from ortools.sat.python.cp_model import CpModel, CpSolver

from scenarios.schedule import TARGET_TOLERANCE, Case
from solvers.methods.exact.feasibility import Feasibility
from solvers.methods.exact.scope import Scope
from solvers.methods.exact.selection import add_selection
from solvers.methods.exact.timing import Timing


class Relaxation:
    """Minimises the makespan, in grains, from `least` up to the scope's horizon."""

    def __init__(self, scope: Scope, scale: int, least: int) -> None:
        self.cp = cp = CpModel()
        self._scope = scope
        self._planned = add_selection(cp, scope)
        self._timing = timing = Timing(cp, scope, self._planned)
        self._clashes = timing.add_clashes()
        timing.separate_sure_slots(self._clashes)
        feasibility = Feasibility(cp, scale, self._planned, self._clashes)
        cases = [
            feasibility.of_case(case, scope.cases[:position])
            for position, case in enumerate(scope.cases)
        ]
        model = scope.model
        for reached, promised in [
            *zip(cases, model.floors, strict=True),
            (sum(cases), model.target),
        ]:
            cp.add(reached >= floor((promised - TARGET_TOLERANCE) * scale))
        cp.add(timing.makespan >= least // timing.grain)
        cp.minimize(timing.makespan)

    @property
    def grain(self) -> int:
        return self._timing.grain

    def cases(self, values: CpSolver) -> tuple[Case, ...]:
        plans, rows = [], []
        for number, case in enumerate(self._scope.cases):
            plan, slots = case.root.selected(
                lambda region: values.boolean_value(self._planned[region])
            )
            plans.append(plan)
            rows += [(number, *self._timing.booked(slot, values)) for slot in slots]
        return self._scope.model.booked(plans, *np.array(rows, np.int64).reshape(-1, 3).T)

    def cuts_loops_short(self, values: CpSolver) -> bool:
        """Whether the solution also stands for plans with more iterations than it shows."""
        return any(region.cut_short and values.value(on) for region, on in self._planned.items())

    def forbid(self, values: CpSolver) -> None:
        """Rule out these plans with these clashes or more, since more never help."""
        others = [~on if values.value(on) else on for on in self._planned.values()]
        fewer = [~clash for clash in self._clashes.values() if values.value(clash)]
        self.cp.add_bool_or(others + fewer)
