"""The best makespan over time."""

from collections.abc import Sequence
from functools import partial
from math import inf

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter

from reports.evaluation.cells import CellResult, Evaluation, grouped
from reports.evaluation.figures.panels import bound_line, look, panels
from reports.figures.style import styled
from reports.methods import ignores_target, starts_from
from reports.quantities import counted

_LEAST_SECONDS = 0.001  # a logarithmic axis has no zero
_MOST_STEPS = 400


@styled()
def anytime_figures(evaluation: Evaluation) -> list[Figure]:
    """A panel for each number of cases, with medians over its scenarios, targets and seeds."""
    ran = (
        cell
        for cell in evaluation.cells
        if not (cell.on_time or cell.status == "pending" or ignores_target(cell.method))
    )
    groups = [
        cells
        for cells in grouped(ran, lambda cell: cell.cases).values()
        if any(cell.meets_request and cell.outcome and cell.outcome.history for cell in cells)
    ]
    return panels(evaluation, groups, partial(_draw, evaluation))


def _draw(evaluation: Evaluation, axes: Axes, cells: Sequence[CellResult]) -> None:
    met = {(c.setting, c.method): c.outcome for c in cells if c.outcome and c.meets_request}
    best = {
        setting: max(1, min(met[key].makespan for key in keys))
        for setting, keys in grouped(met, lambda key: key[0][:3]).items()
    }

    def course(cell: CellResult) -> list[tuple[float, float]]:
        """Seconds and excess over the best. A head start counts, and a miss never arrives."""
        if (outcome := met.get((cell.setting, cell.method))) is None:
            return []
        head_start = met.get((cell.setting, starts_from(cell.method) or ""))
        spent = head_start.seconds if head_start else 0.0
        steps = outcome.history or ((outcome.seconds, outcome.makespan),)
        least = best[cell.setting[:3]]
        return [(max(_LEAST_SECONDS, spent + when), found / least - 1) for when, found in steps]

    rivals = grouped((c for c in cells if c.setting[:3] in best), lambda cell: cell.method)
    courses = {method: list(map(course, own)) for method, own in rivals.items()}
    times = np.unique([when for own in courses.values() for steps in own for when, _ in steps])
    if len(times) > _MOST_STEPS:
        times = np.geomspace(times[0], times[-1], _MOST_STEPS)
    times = np.append(times, 1.5 * max(times[-1], evaluation.time_limit))
    for method, own in courses.items():
        excess = np.median([_at(times, steps) for steps in own], axis=0)
        if (known := excess < inf).any():
            style = look(evaluation, method)
            axes.step(times[known], excess[known], where="post", markevery=[0], **style)
    for method in courses:
        bounds = [o.makespan_bound / best[s[:3]] - 1 for (s, m), o in met.items() if m == method]
        if bounds:
            bound_line(evaluation, axes, method, times[[0, -1]], [np.median(bounds)] * 2)
    axes.set(
        title=counted(cells[0].cases, "case"),
        xlabel="time (s)",
        ylabel="makespan over the best found",
        xscale="log",
        xlim=(min(times[0] / 1.5, times[-1] / 20), times[-1]),
    )
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter(PercentFormatter(xmax=1))


def _at(times: np.ndarray, steps: list[tuple[float, float]]) -> np.ndarray:
    values = np.array([inf, *(value for _, value in steps)])
    return values[np.searchsorted([when for when, _ in steps], times, side="right")]
