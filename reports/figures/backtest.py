"""The promise against real cases."""

from collections.abc import Mapping

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from reports.figures.canvas import add_legend, draw_estimate, new_axes
from reports.figures.style import INK, MUTED, TARGET_LINE, WIDE, method_colour, styled
from reports.text import figure_text
from simulator.results.backtest import Backtest


@styled()
def backtest_chart(backtests: Mapping[str, Backtest]) -> Figure:
    """For each named schedule, its bound and its feasible cases on real traces."""
    figure, axes = new_axes(WIDE, 1.0 + 0.35 * len(backtests))
    for row, (name, backtest) in enumerate(backtests.items()):
        axes.vlines(backtest.expected_feasible, row - 0.3, row + 0.3, INK, lw=2)
        draw_estimate(axes, backtest.simulated, row, method_colour(name))
    handles = [
        Line2D([], [], color=INK, marker="|", ms=10, mew=2, ls="", label="promised (bound)"),
        Line2D([], [], color=MUTED, marker="o", ms=5, lw=2.5, label="on real traces"),
    ]
    if targets := [test.target for test in backtests.values() if test.target is not None]:
        handles.append(axes.axvline(targets[0], **TARGET_LINE))
    axes.set_yticks(range(len(backtests)), [figure_text(name, 16) for name in backtests])
    axes.set(ylim=(len(backtests) - 0.5, -0.5), xlabel="feasible cases")
    axes.grid(visible=False, axis="y")
    add_legend(figure, handles)
    return figure
