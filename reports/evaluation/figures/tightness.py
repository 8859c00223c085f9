"""How far the simulated mean lies above the bound."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reports.evaluation.cells import CellResult, Done, Evaluation, grouped
from reports.evaluation.figures.panels import (
    by_scenario,
    look,
    panels,
    scenario_title,
    spread_around,
)
from reports.figures.style import ALARM, INK, styled

_MOST_TICKS = 8


@styled()
def tightness_figures(evaluation: Evaluation) -> list[Figure]:
    """A panel for each scenario: a point and an interval for each cell whose bound is tested."""
    fixed = by_scenario([done for done in evaluation.done if not done[0].on_time])
    sizes = len({(cell.cases, cell.target) for cell in evaluation.cells})
    return panels(evaluation, fixed, partial(_draw, evaluation), is_wide=sizes > 3)


def _draw(evaluation: Evaluation, axes: Axes, done: Sequence[Done]) -> None:
    axes.axhline(0, color=INK, linewidth=0.8)
    sizes = sorted({(cell.cases, cell.target) for cell, _ in done})
    places = _places([cell for cell, _ in done], sizes)
    kinds = grouped(done, lambda item: None if item[0].refuted else item[0].method)
    for method, cells in kinds.items():
        mean, low, high = np.array(list(map(_excess, cells))).T
        refuted = {"marker": "X", "color": ALARM, "label": "refuted"}
        axes.errorbar(
            [places[cell] for cell, _ in cells],
            mean,
            yerr=np.abs([mean - low, high - mean]),
            linestyle="",
            elinewidth=1,
            **look(evaluation, method) if method else refuted,
        )
    ticks = range(0, len(sizes), -(-len(sizes) // _MOST_TICKS))
    axes.set_xticks(ticks, [f"{sizes[k][1]:.4g}\nof {sizes[k][0]}" for k in ticks])
    axes.grid(visible=False, axis="x")
    axes.set(
        title=scenario_title(done[0][0]),
        xlabel="target, of the cases",
        ylabel="simulated − bound\n(% of cases)",
        xlim=(-0.5, len(sizes) - 0.5),
    )


def _places(cells: list[CellResult], sizes: list[tuple[int, float]]) -> dict[CellResult, float]:
    """Each cell's own place around the tick of its cases and target."""
    places: dict[CellResult, float] = {}
    for size, group in grouped(cells, lambda cell: (cell.cases, cell.target)).items():
        group.sort(key=lambda cell: cell.method)
        places.update(zip(group, spread_around(sizes.index(size), len(group)), strict=True))
    return places


def _excess(done: Done) -> list[float]:
    cell, outcome = done
    simulated = (outcome.simulated_mean, outcome.simulated_low, outcome.simulated_high)
    return [100 * (figure - outcome.expected_feasible) / cell.cases for figure in simulated]
