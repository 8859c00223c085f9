"""Makespan against target: what a safer promise costs."""

from collections.abc import Sequence
from statistics import median

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from reports.evaluation.cells import Done, Evaluation, grouped
from reports.evaluation.figures.panels import by_method, method_line, panels, scenario_title
from reports.figures.style import MUTED, method_colour, styled
from reports.methods import ignores_target
from reports.quantities import counted, percent

_MOST_TICKS = 5


@styled()
def makespan_figures(evaluation: Evaluation) -> list[Figure]:
    """A panel for each scenario and number of cases. Refuted cells are no choice to offer."""
    trusted = [(cell, outcome) for cell, outcome in evaluation.done if not cell.refuted]
    return panels(grouped(trusted, lambda done: (done[0].scenario, done[0].cases)), _draw)


def _draw(axes: Axes, done: Sequence[Done]) -> None:
    for method, cells in by_method(done).items():
        makespans = [outcome.makespan for _, outcome in cells]
        if ignores_target(method):
            _draw_level(axes, median(makespans), cells[0])
        else:
            method_line(axes, method, [cell.target / cell.cases for cell, _ in cells], makespans)
    first = done[0][0]
    shares = sorted({cell.target / cell.cases for cell, _ in done})
    margin = 0.1 * (shares[-1] - shares[0]) or 0.05
    if len(shares) <= _MOST_TICKS:
        axes.set_xticks(shares)
    axes.xaxis.set_major_formatter(PercentFormatter(xmax=1, decimals=0 if margin > 0.005 else 1))
    axes.set(
        title=f"{scenario_title(first.scenario)}, {counted(first.cases, 'case')}",
        xlabel="target, as a share of the cases",
        ylabel=f"makespan ({first.time_unit})",
        xlim=(shares[0] - margin, shares[-1] + margin),
        ylim=(0, 1.12 * max(1, *(outcome.makespan for _, outcome in done))),
    )


def _draw_level(axes: Axes, makespan: float, done: Done) -> None:
    """A method that ignores the target is a level with a note of what it reaches."""
    cell, outcome = done
    axes.axhline(makespan, color=method_colour(cell.method), linestyle="--", label=cell.method)
    note = f"{cell.method} reaches {percent(outcome.expected_feasible / cell.cases, 0)}"
    axes.text(0.98, 0.03, note, color=MUTED, ha="right", fontsize=8, transform=axes.transAxes)
