"""The search's view of a problem, and the way between its layouts and booked cases."""

from collections.abc import Sequence

import numpy as np

from scenarios.plan import Plan
from scenarios.schedule import Case, Slot
from solvers.integrated.compaction import compacted
from solvers.integrated.grid import affordable_cell, make_grid, widest_window
from solvers.integrated.program import compile_program
from solvers.integrated.state import UNBOOKED, Layout, empty_layout
from solvers.integrated.template import make_template
from solvers.planning.measures import shortest_span
from solvers.planning.size import plan_size
from solvers.problem import Problem

_NEGLIGIBLE = 0.005  # of the feasibility that a case can spare: rarer regions are never planned
_ROOM = 3  # a case is placed within so many times its fastest span


class Space:
    """All schedules within a template and `horizon`. The template covers the `known` plans."""

    def __init__(self, problem: Problem, known: Sequence[Plan], horizon: int) -> None:
        scenario = problem.scenario
        self.problem = problem
        sizes = {plan: plan_size(scenario.tree, plan)[1] for plan in set(known)}
        self.known_slots = sum(sizes[plan] for plan in known)
        spare = 1 - problem.threshold
        self.template = make_template(problem, known, max(1e-12, _NEGLIGIBLE * spare))
        self.program = compile_program(self.template, list(scenario.durations))
        shortest = max(shortest_span(scenario.tree, plan, scenario.fastest) for plan in sizes)
        slowest = max((max(able.values()) for able in scenario.durations.values()), default=1)
        span = int(max(_ROOM * shortest, min(2 * slowest, 20 * shortest), 1))
        cell = affordable_cell(problem, self.template, horizon, span)
        self.grid = make_grid(problem, self.template, horizon, span, cell)
        self.is_exact = cell == problem.time_grain(before=horizon)
        self.horizon = horizon // cell
        self.widest = min(self.horizon, widest_window(problem, self.template))
        self._real_grid = make_grid(problem, self.template, horizon, span, 1)

    def empty_layout(self) -> Layout:
        return empty_layout(len(self.problem.cases), self.program, self.template.knobs)

    def layout_of(self, cases: Sequence[Case]) -> Layout:
        """Booked cases as a layout. They must have `known` plans and lie on the grid."""
        layout, knobs = self.empty_layout(), self.template.knobs
        numbers = {name: number for number, name in enumerate(self.problem.scenario.resources)}
        regions = {plan: self.template.regions_of(plan) for plan in {case.plan for case in cases}}
        for row, case in enumerate(cases):
            planned = layout.planned[row] = regions[case.plan]
            booked = planned[self.program.slot_region]
            layout.resource[row, booked] = [numbers[slot.resource] for slot in case.slots]
            layout.start[row, booked] = [slot.start // self.grid.cell for slot in case.slots]
            layout.end[row, booked] = [slot.end // self.grid.cell for slot in case.slots]
            tied = planned & (knobs.of_region >= 0)
            layout.setting[row] = 0
            np.maximum.at(layout.setting[row], knobs.of_region[tied], knobs.level[tied])
        return layout

    def cases_of(self, layout: Layout) -> tuple[Case, ...]:
        """A layout as booked cases, compacted in real time."""
        layout = compacted(self.program, self._real_grid, layout)
        activities = np.array(self.template.unrolled.activities, dtype=object)
        resources = np.array(list(self.problem.scenario.resources), dtype=object)
        plans: dict[bytes, Plan] = {}
        cases = []
        for row, request in enumerate(self.problem.cases):
            key = layout.planned[row].tobytes()
            if key not in plans:
                plans[key] = self.template.plan(layout.planned[row])
            booked = layout.resource[row] != UNBOOKED
            times = layout.start[row, booked].tolist(), layout.end[row, booked].tolist()
            slots = map(Slot, activities[booked], resources[layout.resource[row, booked]], *times)
            cases.append(request.booked(plans[key], tuple(slots)))
        return tuple(cases)
