"""Solve time against the number of cases."""

from collections.abc import Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from reports.evaluation.cells import Done, Evaluation
from reports.evaluation.figures.panels import (
    by_method,
    by_scenario,
    method_line,
    panels,
    scenario_title,
)
from reports.figures.style import MUTED, styled

_LEAST_SECONDS = 0.001  # a logarithmic axis has no zero
_MOST_TICKS = 7


@styled()
def solve_time_figures(evaluation: Evaluation) -> list[Figure]:
    """A panel for each scenario, on logarithmic axes."""
    return panels(evaluation, by_scenario(evaluation.done), partial(_draw, evaluation))


def _draw(evaluation: Evaluation, axes: Axes, done: Sequence[Done]) -> None:
    for method, cells in by_method(done).items():
        seconds = [max(outcome.seconds, _LEAST_SECONDS) for _, outcome in cells]
        method_line(evaluation, axes, method, [cell.cases for cell, _ in cells], seconds)
    limit = max(evaluation.time_limit, _LEAST_SECONDS)
    kind = "work" if evaluation.counts_work else "time"
    axes.axhline(limit, color=MUTED, linestyle="--", linewidth=1, label=f"{kind} limit")
    counts = sorted({cell.cases for cell, _ in done})
    taken = [limit, *(max(outcome.seconds, _LEAST_SECONDS) for _, outcome in done)]
    axes.set(
        title=scenario_title(done[0][0]),
        xlabel="cases",
        ylabel="solve time (s)",
        xscale="log",
        yscale="log",
        xlim=(counts[0] / 1.3, counts[-1] * 1.3),
        ylim=(min(min(taken) / 2, max(taken) / 40), max(taken) * 3),  # two ticks at least
    )
    if len(counts) <= _MOST_TICKS:
        axes.set_xticks(counts)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_locator(NullLocator())
