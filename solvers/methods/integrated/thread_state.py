"""All the arrays that one thread works on."""

from typing import NamedTuple

import numpy as np

from solvers.methods.integrated.costs import Costs, new_costs
from solvers.methods.integrated.grid import Grid
from solvers.methods.integrated.layout import Evaluation, Layout, empty_evaluation
from solvers.methods.integrated.prices import Prices, new_prices
from solvers.methods.integrated.program import Program
from solvers.methods.integrated.space import SearchSpace
from solvers.methods.integrated.template import Selections
from solvers.model.arrays import Floats, Ints


class ThreadState(NamedTuple):
    program: Program
    grid: Grid
    selections: Selections
    layout: Layout
    before: Layout  # the moved cases as they were
    evaluation: Evaluation
    prices: Prices
    costs: Costs
    moved: Ints
    value: Floats  # by case: its feasibility before the move


def new_thread_state(space: SearchSpace) -> ThreadState:
    model, program, grid = space.model, space.program, space.grid
    cases, resources = len(model.cases), len(model.resources)
    return ThreadState(
        program,
        grid,
        space.template.selections,
        layout=space.empty_layout(),
        before=space.empty_layout(),
        evaluation=empty_evaluation(cases, program, resources, grid.typical_length),
        prices=new_prices(resources, space.widest),
        costs=new_costs(program, grid, space.widest),
        moved=np.zeros(cases, dtype=np.int64),
        value=np.full(cases, model.target / cases),
    )
