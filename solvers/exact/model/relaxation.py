"""The whole model. Every valid schedule has a solution in it that ends no later."""

from math import floor

from ortools.sat.python.cp_model import CpModel, CpSolver

from scenarios.schedule import TARGET_TOLERANCE, Case
from solvers.exact.model.feasibility import Feasibility
from solvers.exact.model.layout import Layout
from solvers.exact.model.selection import add_selection
from solvers.exact.model.timing import Timing


class Relaxation:
    """Minimises the makespan, in grains, from `least` up to the layout's horizon."""

    def __init__(self, layout: Layout, scale: int, least: int) -> None:
        self.model = model = CpModel()
        self._layout = layout
        self._planned = add_selection(model, layout)
        self._timing = timing = Timing(model, layout, self._planned)
        self._clashes = timing.add_clashes()
        timing.separate_sure_slots(self._clashes)
        feasibility = Feasibility(model, scale, self._planned, self._clashes)
        cases = [
            feasibility.of_case(case, layout.cases[:position])
            for position, case in enumerate(layout.cases)
        ]
        problem = layout.problem
        for reached, promised in [
            *zip(cases, problem.floors, strict=True),
            (sum(cases), problem.target),
        ]:
            model.add(reached >= floor((promised - TARGET_TOLERANCE) * scale))
        model.add(timing.makespan >= least // timing.grain)
        model.minimize(timing.makespan)

    @property
    def grain(self) -> int:
        return self._timing.grain

    def cases(self, values: CpSolver) -> tuple[Case, ...]:
        cases = []
        for case in self._layout.cases:
            plan, slots = case.root.selected(lambda gate: values.boolean_value(self._planned[gate]))
            booked = tuple(self._timing.booked(slot, values) for slot in slots)
            cases.append(case.request.booked(plan, booked))
        return tuple(cases)

    def cuts_loops_short(self, values: CpSolver) -> bool:
        """Whether the solution also stands for plans with more iterations than it shows."""
        return any(gate.cut_short and values.value(on) for gate, on in self._planned.items())

    def forbid(self, values: CpSolver) -> None:
        """Rule out these plans with these clashes or more, since more never help."""
        others = [~on if values.value(on) else on for on in self._planned.values()]
        fewer = [~clash for clash in self._clashes.values() if values.value(clash)]
        self.model.add_bool_or(others + fewer)
