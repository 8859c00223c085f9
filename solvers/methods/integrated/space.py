"""The search's view of a problem, and the way between its layouts and booked cases."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np

from scenarios.plan import Plan
from scenarios.schedule import Case
from solvers.methods.integrated.compaction import compacted
from solvers.methods.integrated.grid import OPTIONS_TRIED, affordable_cell, make_grid, widest_period
from solvers.methods.integrated.layout import UNBOOKED, Layout, empty_layout
from solvers.methods.integrated.program import compile_program
from solvers.methods.integrated.template import make_template
from solvers.model.model import Model
from solvers.planning.measures import shortest_span
from solvers.planning.size import plan_size
from solvers.work import charge

# Picked by hand, and measured only as a set, by the benchmark `integrated`.
_NEGLIGIBLE = 0.005  # of the feasibility that a case can spare: rarer regions are never planned
_ROOM = 3  # a case is placed within so many times its fastest span


class SearchSpace:
    """All schedules within a template and `horizon`. The template covers the `known` plans."""

    def __init__(self, model: Model, known: Sequence[Plan], horizon: int) -> None:
        self.model = model
        kinds = Counter(zip(model.process_of, known, strict=True))
        self.known_slots = sum(plan_size(p.tree, plan)[1] * n for (p, plan), n in kinds.items())
        spare = 1 - model.threshold
        self.template = make_template(model, known, max(1e-12, _NEGLIGIBLE * spare))
        self.program = compile_program(model, self.template)
        shortest = max(shortest_span(p.tree, plan, p.fastest) for p, plan in kinds)
        slowest = int(model.staffing.options["duration"].max(initial=1))
        span = int(max(_ROOM * shortest, min(2 * slowest, 20 * shortest), 1))
        cell = affordable_cell(model, self.template, horizon, span)
        self.grid = make_grid(model, self.template, horizon, span, cell)
        self.is_exact = cell == model.time_grain(before=horizon)
        self.horizon = horizon // cell
        self.widest = min(self.horizon, widest_period(model, self.template))
        self._real_grid = make_grid(model, self.template, horizon, span, 1)
        self._roots = [self.template.roots[number] for number in self.program.cases["process"]]
        charge(0.005 + 1e-4 * len(self.program.slot_region))

    def placement_work(self, layout: Layout, horizon: int) -> float:
        """About what it takes to place one case."""
        booked = (layout.resource != UNBOOKED).mean(axis=0)  # by slot, the share of the cases
        tried = np.diff(self.grid.first_option).clip(max=OPTIONS_TRIED + 1)
        options = float((booked * tried[self.program.slot_activity]).sum())
        width, known = min(self.grid.span, horizon), len(booked)
        by_cell = 4e-10 * options + 1.2e-9 * (len(self.model.resources) + known)
        return width * by_cell + 2.4e-7 * (options + known) + 6e-9 * layout.resource.size

    def empty_layout(self) -> Layout:
        return empty_layout(len(self.model.cases), self.program, self.template.selections)

    def layout_of(self, cases: Sequence[Case]) -> Layout:
        """Some or all cases as a layout. They must have `known` plans and lie on the grid."""
        layout, selections = self.empty_layout(), self.template.selections
        numbers, roots = self.model.resources, self._roots
        regions_of = cache(self.template.regions_of)
        rows = {case.id: row for row, case in enumerate(self.model.cases)}
        for case in cases:
            row = rows[case.id]
            planned = layout.planned[row] = regions_of(case.plan, roots[row])
            own = self.template.unrolled.steps[roots[row]].slots
            booked = own.start + np.flatnonzero(planned[self.program.slot_region[own]])
            layout.resource[row, booked] = [numbers[slot.resource] for slot in case.slots]
            layout.start[row, booked] = [slot.start // self.grid.cell for slot in case.slots]
            layout.end[row, booked] = [slot.end // self.grid.cell for slot in case.slots]
            tied = planned & (selections.of_region >= 0)
            layout.setting[row] = 0
            np.maximum.at(layout.setting[row], selections.of_region[tied], selections.level[tied])
        return layout

    def cases_of(self, layout: Layout) -> tuple[Case, ...]:
        """A layout as booked cases, compacted in real time."""
        layout = compacted(self.program, self._real_grid, layout, self.grid.cell)
        keys = list(zip(map(np.ndarray.tobytes, layout.planned), self._roots, strict=True))
        distinct = dict(zip(keys, layout.planned, strict=True))
        plans = {key: self.template.plan(planned, key[1]) for key, planned in distinct.items()}
        case, slot = np.nonzero(layout.resource != UNBOOKED)
        option = self.model.option_of[self.program.slot_activity[slot], layout.resource[case, slot]]
        charge(2e-3 + 7e-6 * len(slot))
        return self.model.booked(
            [plans[key] for key in keys], case, option, layout.start[case, slot]
        )
