"""Legends, axis marks and intervals, as several figures draw them."""

from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from reports.figures.style import INK
from reports.quantities import brief
from simulator.results.estimates import Estimate


def add_legend(figure: Figure, handles: Sequence[Artist]) -> None:
    """A legend above the plot, from artists that carry their labels."""
    labels = [str(handle.get_label()) for handle in handles]
    figure.legend(
        handles,
        labels,
        loc="outside upper left",
        ncols=8,
        handlelength=1.3,
        columnspacing=1.4,
    )


def percent_axis(axis: Axis, marks: int = 5) -> None:
    """Mark shares on `axis` as round percentages."""
    axis.set_major_locator(MaxNLocator(marks, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(lambda share, _: f"{brief(100 * share)}%")


def number_axis(axis: Axis, marks: int = 5, *, whole: bool = False) -> None:
    """Mark round numbers on `axis`, only `whole` ones if need be."""
    locator = MaxNLocator(marks, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=2 - whole)
    axis.set_major_locator(locator)
    axis.set_major_formatter(lambda value, _: f"{round(value, 9):z,.12g}")


def draw_estimate(axes: Axes, estimate: Estimate, colour: str) -> None:
    """A mean as a dot on its interval, at the height 0."""
    axes.hlines(0, estimate.low, estimate.high, colour, lw=3, zorder=3)
    axes.plot(estimate.mean, 0, "o", color=colour, ms=7, mec="white", zorder=4)


def estimate_key(label: str, colour: str, promise: str | None = "bound") -> list[Artist]:
    """Legend entries for the kind of `promise`, if any, and for the estimate that tests it."""
    mark = Line2D([], [], color=INK, marker="|", ms=10, mew=2, ls="", label=f"promised ({promise})")
    estimate = Line2D([], [], color=colour, marker="o", ms=5, lw=2.5, label=label)
    return [mark, estimate] if promise else [estimate]
