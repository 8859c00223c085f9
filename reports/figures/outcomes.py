"""How the number of feasible cases varies from run to run."""

from collections.abc import Mapping

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from reports.figures.canvas import new_axes
from reports.figures.marks import add_legend, number_axis, percent_axis
from reports.figures.style import HALF, TARGET_LINE, method_colour, styled
from reports.quantities import cases_counted
from reports.text import figure_text
from simulator.results.validation import Validation

_MOST_BARS = 400


@styled()
def outcomes_chart(validations: Mapping[str, Validation]) -> Figure:
    """For each named schedule, the share of runs with each number of cases that count."""
    figure, axes = new_axes(HALF, 2.7)
    handles: list[Artist] = []
    for name, validation in validations.items():
        runs = np.array(validation.feasible_runs)
        counts = np.flatnonzero(runs)
        colour = method_colour(name)
        step = 1 + len(runs) // _MOST_BARS
        edges = np.arange(counts[0], counts[-1] + step + 1, step) - 0.5
        shares, _ = np.histogram(counts, edges, weights=runs[counts] / runs.sum())
        axes.stairs(shares, edges, fill=True, facecolor=(colour, 0.25), edgecolor=colour, lw=1)
        if len(validations) > 1:
            handles.append(Patch(color=colour, label=figure_text(name, 16)))
    targets = [v.target for v in validations.values() if v.target is not None]
    if targets:
        handles.append(axes.axvline(targets[0], **TARGET_LINE))
    policy = next(iter(validations.values())).policy
    axes.set(xlabel=f"{cases_counted(policy)} in a run", ylabel="share of runs")
    number_axis(axes.xaxis, 8, whole=True)
    percent_axis(axes.yaxis)
    axes.grid(visible=False, axis="x")
    add_legend(figure, handles)
    return figure
