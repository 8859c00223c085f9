"""The problem on a grid of time cells.

The cell is the greatest common divisor of all times if that is affordable. On a coarser grid,
everything is rounded to the safe side, and the result is compacted in real time afterwards.
"""

from typing import NamedTuple

import numpy as np

from solvers.methods.integrated.template import Template
from solvers.model.arrays import Ints, Table
from solvers.model.model import Model

OPTIONS_TRIED = 7  # of an activity in a move, on average, besides the fastest and the case's own
_MOST_TABLE_CELLS = 40_000_000  # 160 MB for each thread
_MOST_SPAN_CELLS = 2500  # placing a case takes time in proportion to this


class Grid(NamedTuple):
    """The model's `Staffing` and cases, with time counted in cells."""

    options: Table
    first_option: Ints
    openings: Ints
    release: Ints
    deadline: Ints
    longest_stay: int
    cell: int
    span: int  # a stretch that leaves one case plenty of room
    typical_length: float  # of a needed slot on its fastest resource


def make_grid(model: Model, template: Template, horizon: int, span: int, cell: int) -> Grid:
    """`span` is the time that one case should have to spread out in."""
    options, first_option, _ = model.staffing
    fastest = options["duration"][first_option[template.slot_activity]] / cell
    need = template.unrolled.need
    return Grid(
        *model.staffing_in_cells(cell),
        release=-(-model.releases // cell),
        deadline=np.minimum(model.deadlines, horizon) // cell,
        longest_stay=model.longest_stay // cell,
        cell=cell,
        span=max(1, span // cell),
        typical_length=max(1.0, float(np.dot(fastest, need)) / max(sum(need), 1e-9)),
    )


def affordable_cell(model: Model, template: Template, horizon: int, span: int) -> int:
    """The finest multiple of the time grain that keeps the search quick and its tables small."""
    exact = model.time_grain(before=horizon)
    least = min(span, horizon) // _MOST_SPAN_CELLS
    # Around unavailable times, a case may have to be placed across the whole horizon.
    across = horizon if model.scenario.unavailable else min(span, horizon)
    least = max(least, across // widest_period(model, template))
    return exact * (1 + least // exact)


def widest_period(model: Model, template: Template) -> int:
    """The most cells that the tables for placing one case may have in a row."""
    rows = 2 * (len(template.unrolled.steps) + len(model.resources))
    return max(1, _MOST_TABLE_CELLS // rows)
