"""How the number of feasible cases varies from run to run."""

from collections.abc import Mapping

import numpy as np
import seaborn as sns
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from reports.figures.canvas import add_legend, new_axes
from reports.figures.style import HALF, TARGET_LINE, method_colour, styled
from reports.text import figure_text
from simulator.results.validation import Validation


@styled()
def outcomes_chart(validations: Mapping[str, Validation]) -> Figure:
    """For each named schedule, the share of runs with each number of feasible cases."""
    figure, axes = new_axes(HALF, 2.7)
    handles: list[Artist] = []
    for name, validation in validations.items():
        runs = np.array(validation.feasible_runs)
        counts = np.flatnonzero(runs)
        colour = method_colour(name)
        sns.histplot(
            x=counts,
            weights=runs[counts] / runs.sum(),
            discrete=True,
            element="step",
            color=colour,
            alpha=0.25,
            ax=axes,
        )
        if len(validations) > 1:
            handles.append(Patch(color=colour, label=figure_text(name, 16)))
    targets = [v.target for v in validations.values() if v.target is not None]
    if targets:
        handles.append(axes.axvline(targets[0], **TARGET_LINE))
    axes.set(xlabel="feasible cases in a run", ylabel="share of runs")
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(visible=False, axis="x")
    add_legend(figure, handles)
    return figure
