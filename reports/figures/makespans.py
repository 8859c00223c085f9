"""The methods' makespans beside their proven lower bounds."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from reports.figures.canvas import new_axes
from reports.figures.marks import add_legend, number_axis
from reports.figures.style import HALF, INK, method_colour, styled
from reports.quantities import duration
from scenarios.scenario import TimeUnit
from solvers.solution import SolveSummary


@styled()
def makespans_chart(summaries: Sequence[SolveSummary], unit: TimeUnit) -> Figure:
    """How long each method's schedule is, and how short it could at best be."""
    figure, axes = new_axes(HALF, 1.0 + 0.42 * len(summaries))
    names = [summary.method for summary in summaries]
    makespans = [summary.makespan for summary in summaries]
    palette = [method_colour(name) for name in names]
    axes.barh(names, makespans, 0.6, color=palette)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(visible=False, axis="y")
    for row, summary in enumerate(summaries):
        axes.vlines(summary.makespan_bound, row - 0.38, row + 0.38, INK, lw=1.5)
        words = duration(summary.makespan, unit)
        axes.annotate(
            words, (summary.makespan, row), (6, 0), textcoords="offset points", va="center"
        )
    axes.set(xlim=(0, 1.3 * max(*makespans, 1)), xlabel=f"makespan ({unit})")
    number_axis(axes.xaxis, whole=True)
    label = "proven lower bound"
    add_legend(figure, [Line2D([], [], color=INK, marker="|", ms=10, mew=1.5, ls="", label=label)])
    return figure
