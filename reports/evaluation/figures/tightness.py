"""How far the simulated mean lies above the bound."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from reports.evaluation.cells import Done, Evaluation, grouped
from reports.evaluation.figures.panels import MARKERS, by_scenario, panels, scenario_title
from reports.figures.style import ALARM, INK, method_colour, styled


@styled()
def tightness_figures(evaluation: Evaluation) -> list[Figure]:
    """A panel for each scenario, with a point and an interval for each cell."""
    return panels(by_scenario(evaluation.done), _draw)


def _draw(axes: Axes, done: Sequence[Done]) -> None:
    axes.axhline(0, color=INK, linewidth=0.8)
    kinds = grouped(done, lambda item: "refuted" if item[0].refuted else item[0].method)
    for kind, cells in kinds.items():
        bound, mean, low, high = 100 * np.array(list(map(_shares, cells))).T
        axes.errorbar(
            bound,
            mean - bound,
            yerr=np.abs([mean - low, high - mean]),
            fmt=MARKERS.get(kind, "X"),
            color=ALARM if kind == "refuted" else method_colour(kind),
            markersize=5,
            elinewidth=1,
            alpha=0.85,
            label=kind,
        )
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(PercentFormatter())
    axes.set(
        title=scenario_title(done[0][0].scenario),
        xlabel="bound, as a share of the cases",
        ylabel="simulated − bound (% of cases)",
    )


def _shares(done: Done) -> list[float]:
    cell, outcome = done
    simulated = (outcome.simulated_mean, outcome.simulated_low, outcome.simulated_high)
    return [figure / cell.cases for figure in (outcome.expected_feasible, *simulated)]
