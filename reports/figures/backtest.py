"""The promise against real cases."""

from matplotlib.figure import Figure

from reports.figures.canvas import new_axes
from reports.figures.marks import add_legend, draw_estimate, estimate_key, number_axis
from reports.figures.style import ACCENT, HALF, INK, TARGET_LINE, styled
from reports.quantities import cases_counted
from simulator.results.backtest import Backtest


@styled()
def backtest_chart(backtest: Backtest) -> Figure:
    """A schedule's promise beside the cases that get through on real traces."""
    figure, axes = new_axes(HALF, 1.35)
    waits = backtest.policy == "wait"
    promise = backtest.expected_on_time if waits else backtest.expected_feasible
    if promise is not None:
        axes.axvline(promise, color=INK, lw=2, ymin=0.15, ymax=0.85)
    draw_estimate(axes, backtest.simulated, ACCENT)
    kind = "simulated" if waits else "bound"
    handles = estimate_key("on real traces", ACCENT, None if promise is None else kind)
    if backtest.target is not None:
        handles.append(axes.axvline(backtest.target, **TARGET_LINE))
    axes.set(ylim=(-1, 1), yticks=[], xlabel=cases_counted(backtest.policy))
    number_axis(axes.xaxis)
    add_legend(figure, handles)
    return figure
