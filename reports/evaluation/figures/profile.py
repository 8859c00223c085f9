"""Performance profiles (Dolan and Moré, 2002): how often a method is how near the best."""

from functools import partial
from math import inf

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from reports.evaluation.averages import Rivals, contests, ratios_to_best
from reports.evaluation.cells import Evaluation
from reports.evaluation.figures.panels import look, panels
from reports.figures.style import styled
from reports.quantities import counted


@styled()
def profile_figures(evaluation: Evaluation) -> list[Figure]:
    """A panel for the makespans and one for the finishes, where methods compete on them."""
    rivalries = [
        settings
        for settings in contests(evaluation.cells).values()
        if len(settings[0]) > 1 and any(own.meets_request for s in settings for own in s.values())
    ]
    return panels(evaluation, rivalries, partial(_draw, evaluation))


def _draw(evaluation: Evaluation, axes: Axes, settings: list[Rivals]) -> None:
    ratios = {
        method: sorted(ratio for ratio in ratios_to_best(settings, method) if ratio < inf)
        for method in settings[0]
    }
    reach = 1.1 * max(0.01, *(ratio - 1 for own in ratios.values() for ratio in own))
    for method, own in ratios.items():
        steps = np.unique([1, *own, 1 + reach])
        shares = np.searchsorted(own, steps, side="right") / len(settings)
        marked = slice(0, -1, 1 + len(steps) // 8)
        style = look(evaluation, method)
        axes.step(steps, shares, where="post", markevery=marked, clip_on=False, **style)
    on_time = next(iter(settings[0].values())).first.on_time
    axes.yaxis.set_major_formatter(PercentFormatter(xmax=1, decimals=0))
    axes.set(
        xlabel=f"{'finish' if on_time else 'makespan'}, as a multiple of the best",
        ylabel=f"share of {counted(len(settings), 'setting')}",
        xlim=(1, 1 + reach),
        ylim=(0, 1.02),
    )
