"""All the arrays that one thread works on."""

from typing import NamedTuple

import numpy as np

from solvers.integrated.costs import Costs, new_costs
from solvers.integrated.grid import Grid
from solvers.integrated.prices import Prices, new_prices
from solvers.integrated.program import Program
from solvers.integrated.space import Space
from solvers.integrated.state import Layout, Ledger, empty_ledger
from solvers.integrated.template import Knobs
from solvers.regions import Floats, Ints


class Bench(NamedTuple):
    program: Program
    grid: Grid
    knobs: Knobs
    layout: Layout
    before: Layout  # the moved cases as they were
    ledger: Ledger
    prices: Prices
    costs: Costs
    moved: Ints
    worth: Floats  # by case: its feasibility before the move


def new_bench(space: Space) -> Bench:
    problem, program, grid = space.problem, space.program, space.grid
    cases, resources = len(problem.cases), len(problem.scenario.resources)
    return Bench(
        program,
        grid,
        space.template.knobs,
        layout=space.empty_layout(),
        before=space.empty_layout(),
        ledger=empty_ledger(cases, program, resources, len(problem.scenario.durations)),
        prices=new_prices(resources, space.widest),
        costs=new_costs(program, grid, space.widest),
        moved=np.zeros(cases, dtype=np.int64),
        worth=np.full(cases, problem.target / cases),
    )
