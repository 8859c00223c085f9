"""How much the makespan depends on the seed."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from reports.evaluation.cells import Done, Evaluation, grouped
from reports.evaluation.figures.panels import (
    by_method,
    by_scenario,
    look,
    panels,
    scenario_title,
    spread_around,
)
from reports.figures.style import styled


@styled()
def seed_figures(evaluation: Evaluation) -> list[Figure]:
    """A panel for each scenario, or none if there is only one seed."""
    done = evaluation.done if evaluation.has_several_seeds else []
    return panels(evaluation, by_scenario(done), partial(_draw, evaluation))


def _draw(evaluation: Evaluation, axes: Axes, done: Sequence[Done]) -> None:
    methods = by_method(done)
    greatest = 1.0
    for position, (method, cells) in enumerate(methods.items()):
        settings = grouped(cells, lambda item: (item[0].cases, item[0].target)).values()
        for place, seeds in zip(spread_around(position, len(settings)), settings, strict=True):
            makespans = np.array([outcome.length for _, outcome in seeds])
            excess = 100 * (makespans - makespans.min()) / max(1, makespans.min())
            greatest = max(greatest, excess.max())
            axes.plot(np.full(len(excess), place), excess, lw=0.8, **look(evaluation, method))
    axes.set_xticks([])
    axes.yaxis.set_major_formatter(PercentFormatter())
    axes.grid(visible=False, axis="x")
    axes.set(
        title=scenario_title(done[0][0]),
        ylabel="above the best seed",
        xlim=(-0.5, len(methods) - 0.5),
        ylim=(-0.06 * greatest, 1.1 * greatest),
    )
