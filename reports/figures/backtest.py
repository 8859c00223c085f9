"""The promise against real cases."""

from matplotlib.figure import Figure

from reports.figures.canvas import new_axes
from reports.figures.marks import add_legend, draw_estimate, estimate_key, number_axis
from reports.figures.style import ACCENT, INK, TARGET_LINE, WIDE, styled
from simulator.results.backtest import Backtest


@styled()
def backtest_chart(backtest: Backtest) -> Figure:
    """A schedule's bound beside its feasible cases on real traces."""
    figure, axes = new_axes(WIDE, 1.35)
    axes.axvline(backtest.expected_feasible, color=INK, lw=2, ymin=0.15, ymax=0.85)
    draw_estimate(axes, backtest.simulated, ACCENT)
    handles = estimate_key("on real traces, with interval", ACCENT)
    if backtest.target is not None:
        handles.append(axes.axvline(backtest.target, **TARGET_LINE))
    axes.set(ylim=(-1, 1), yticks=[], xlabel="feasible cases")
    number_axis(axes.xaxis, 8)
    add_legend(figure, handles)
    return figure
