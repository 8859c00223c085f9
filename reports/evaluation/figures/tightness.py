"""How far the simulated mean lies above the bound."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reports.evaluation.cells import CellResult, Done, Evaluation, grouped
from reports.evaluation.figures.panels import (
    by_scenario,
    method_marker,
    panels,
    scenario_title,
    spread_around,
)
from reports.figures.style import ALARM, INK, method_colour, styled


@styled()
def tightness_figures(evaluation: Evaluation) -> list[Figure]:
    """A panel for each scenario: a point and an interval for each cell whose bound is tested."""
    fixed = [(cell, outcome) for cell, outcome in evaluation.done if outcome.tolerance is None]
    return panels(by_scenario(fixed), _draw)


def _draw(axes: Axes, done: Sequence[Done]) -> None:
    axes.axhline(0, color=INK, linewidth=0.8)
    counts = sorted({cell.cases for cell, _ in done})
    places = _places([cell for cell, _ in done], counts)
    kinds = grouped(done, lambda item: "refuted" if item[0].refuted else item[0].method)
    for kind, cells in kinds.items():
        mean, low, high = np.array(list(map(_excess, cells))).T
        axes.errorbar(
            [places[cell] for cell, _ in cells],
            mean,
            yerr=np.abs([mean - low, high - mean]),
            fmt="X" if kind == "refuted" else method_marker(kind),
            color=ALARM if kind == "refuted" else method_colour(kind),
            markersize=4,
            elinewidth=1,
            label=kind,
        )
    axes.set_xticks(range(len(counts)), list(map(str, counts)))
    axes.grid(visible=False, axis="x")
    axes.set(
        title=scenario_title(done[0][0].scenario),
        xlabel="cases (targets rise to the right)",
        ylabel="simulated − bound (% of cases)",
        xlim=(-0.5, len(counts) - 0.5),
    )


def _places(cells: list[CellResult], counts: list[int]) -> dict[CellResult, float]:
    """Each cell's own place around the tick of its number of cases."""
    places: dict[CellResult, float] = {}
    for count, group in grouped(cells, lambda cell: cell.cases).items():
        group.sort(key=lambda cell: (cell.target, cell.method))
        places.update(zip(group, spread_around(counts.index(count), len(group)), strict=True))
    return places


def _excess(done: Done) -> list[float]:
    cell, outcome = done
    simulated = (outcome.simulated_mean, outcome.simulated_low, outcome.simulated_high)
    return [100 * (figure - outcome.expected_feasible) / cell.cases for figure in simulated]
