"""Feasible cases as the world drifts away from the model."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reports.figures.canvas import new_figure
from reports.figures.contents import SCALES, curves
from reports.figures.marks import add_legend, number_axis, percent_axis
from reports.figures.style import ACCENT, HALF, TARGET_LINE, WIDE, styled
from reports.quantities import cases_counted
from simulator.results.stress import Stress, StressResult


@styled()
def stress_chart(stress: Stress) -> Figure:
    """One panel for each stress that was tried at several levels."""
    panels = curves(stress)
    figure = new_figure(WIDE if len(panels) > 1 else HALF, 2.7)
    if not panels:
        figure.text(0.5, 0.5, "No stress was tried at more than one level.", ha="center")
        return figure
    row = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, (name, results) in zip(row, panels.items(), strict=True):
        _draw(axes, name, results)
        if stress.policy == "wait":  # all panels count the same
            axes.set_title(SCALES[name][0].removesuffix(" (cases on time)"))
        if (name, stress.policy) == ("spread", "wait"):
            axes.set_xlabel("rise in the spread")
    row[0].set_ylabel(cases_counted(stress.policy))
    if stress.target is not None:
        add_legend(figure, [axes.axhline(stress.target, **TARGET_LINE) for axes in row][:1])
    return figure


def _draw(axes: Axes, name: str, results: list[StressResult]) -> None:
    levels = [result.level for result in results]
    means, lows, highs = zip(
        *((r.simulated.mean, r.simulated.low, r.simulated.high) for r in results), strict=True
    )
    axes.fill_between(levels, lows, highs, color=ACCENT, alpha=0.2, lw=0)
    axes.plot(levels, means, color=ACCENT, marker="o", mec="white", mew=0.75)
    title, scale = SCALES[name]
    axes.set(title=title, xlabel=scale)
    percent_axis(axes.xaxis, 4)
    number_axis(axes.yaxis)
