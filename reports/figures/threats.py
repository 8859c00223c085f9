"""Who threatens whom."""

from collections.abc import Sequence

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from reports.figures.canvas import new_axes
from reports.figures.style import HALF, OVERLAP, styled
from reports.text import figure_text
from scenarios.schedule import Schedule
from solvers.solution import Overlap

_MOST_CELLS = 100  # along each side; beyond it a cell stands for several neighbouring cases


@styled()
def threats_chart(schedule: Schedule, overlaps: Sequence[Overlap]) -> Figure:
    """The summed price of the overlaps between each two cases."""
    cases = len(schedule.cases)
    group = -(-cases // _MOST_CELLS)
    side = -(-cases // group)
    prices = np.zeros((side, side))
    for overlap in overlaps:
        prices[overlap.case // group, overlap.rival_case // group] += overlap.price

    figure, axes = new_axes(HALF, 3.9)
    image = axes.imshow(
        np.ma.masked_equal(prices, 0),
        cmap=LinearSegmentedColormap.from_list("price", ["#fdebd7", OVERLAP, "#5c2400"]),
        vmin=0,
        aspect="auto",
        interpolation="none",
    )
    scale = figure.colorbar(image, label="price, in feasible cases", aspect=30)
    scale.ax.spines["outline"].set_visible(False)
    cells = range(0, side, -(-side // 8))
    labels = [figure_text(schedule.cases[cell * group].id, 14) for cell in cells]
    axes.set_xticks(cells, labels, rotation=40, ha="right", rotation_mode="anchor")
    axes.set_yticks(cells, labels)
    axes.set(xlabel="rival, which has priority", ylabel="threatened case")
    axes.grid(visible=False)
    return figure
