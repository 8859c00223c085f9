"""The problem on a grid of time cells.

The cell is the greatest common divisor of all times if that is affordable. On a coarser grid,
everything is rounded to the safe side, and the result is compacted in real time afterwards.
"""

from typing import NamedTuple

import numpy as np

from solvers.integrated.template import Template
from solvers.problem import Problem
from solvers.regions import Ints

_MOST_TABLE_CELLS = 40_000_000
_CELLS_WORTH_HAVING = 2500  # in one case's span


class Grid(NamedTuple):
    cell: int
    first_option: Ints  # activity a has the options first_option[a]:first_option[a + 1]
    option_resource: Ints
    option_length: Ints  # rising within an activity
    first_opening: Ints  # likewise, for the stretches in which each resource is available
    opening_start: Ints
    opening_end: Ints
    release: Ints
    deadline: Ints
    span: int  # a stretch that leaves one case plenty of room
    typical_length: float  # of a needed slot on its fastest resource


def make_grid(problem: Problem, template: Template, horizon: int, span: int, cell: int) -> Grid:
    """`span` is the time that one case should have to spread out in."""
    scenario = problem.scenario
    last = horizon // cell
    numbers = {name: number for number, name in enumerate(scenario.resources)}
    options = [
        sorted((-(-duration // cell), numbers[resource]) for resource, duration in able.items())
        for able in scenario.durations.values()
    ]
    openings = [_openings(scenario.unavailable.get(name, ()), cell, last) for name in numbers]
    first_option, option_length, option_resource = _ragged(options)
    deadlines = [last if case.deadline is None else case.deadline // cell for case in problem.cases]
    fastest = [scenario.fastest[a] / cell for a in template.unrolled.activities]
    need = template.unrolled.need
    return Grid(
        cell,
        first_option,
        option_resource,
        option_length,
        *_ragged(openings),
        release=np.array([-(-case.release // cell) for case in problem.cases], dtype=np.int64),
        deadline=np.minimum(deadlines, last),
        span=max(1, span // cell),
        typical_length=max(1.0, float(np.dot(fastest, need)) / max(sum(need), 1e-9)),
    )


def affordable_cell(problem: Problem, template: Template, horizon: int, span: int) -> int:
    """The finest multiple of the time grain that keeps the search quick and its tables small."""
    exact = problem.time_grain(before=horizon)
    least = min(span, horizon) // _CELLS_WORTH_HAVING
    # Around unavailable times, a case may have to be placed across the whole horizon.
    across = horizon if problem.scenario.unavailable else min(span, horizon)
    least = max(least, across // widest_window(problem, template))
    return exact * (1 + least // exact)


def widest_window(problem: Problem, template: Template) -> int:
    """The most cells that the tables for placing one case may have in a row."""
    rows = 2 * (len(template.unrolled.steps) + len(problem.scenario.resources))
    return max(1, _MOST_TABLE_CELLS // rows)


def _openings(windows: tuple[tuple[int, int], ...], cell: int, last: int) -> list[tuple[int, int]]:
    starts = [0] + [-(-end // cell) for _, end in windows]
    ends = [min(last, start // cell) for start, _ in windows] + [last]
    return [(start, end) for start, end in zip(starts, ends, strict=True) if start < end]


def _ragged(rows: list[list[tuple[int, int]]]) -> tuple[Ints, Ints, Ints]:
    pairs = np.array([pair for row in rows for pair in row], dtype=np.int64).reshape(-1, 2)
    return np.cumsum([0] + [len(row) for row in rows]), pairs[:, 0].copy(), pairs[:, 1].copy()
