"""When all cases are done, with the schedule and without one."""

import numpy as np
from matplotlib.figure import Figure

from reports.figures.canvas import new_axes
from reports.figures.marks import add_legend, number_axis, percent_axis
from reports.figures.style import ACCENT, FINISH_LINE, MUTED, OVERLAP, WIDE, styled
from scenarios.scenario import TimeUnit
from simulator.results.recovery import Recovery


@styled()
def recovery_chart(recovery: Recovery, unit: TimeUnit, finish: int | None = None) -> Figure:
    """The share of runs in which every case is done, as time passes."""
    figure, axes = new_axes(WIDE, 2.7)
    ways = (
        ("schedule, failed cases in idle time", recovery.scheduled, ACCENT),
        ("no schedule, online dispatcher", recovery.dispatched, OVERLAP),
    )
    for label, completion, colour in ways:
        # The slowest run can lie far out, and would squeeze all the others into a corner.
        times = completion.all_done.percentiles[:100]
        shares = np.arange(len(times)) / 100
        axes.plot(times, shares, color=colour, label=label)
    axes.axvline(recovery.makespan, color=MUTED, ls=":", label="booked makespan")
    if finish is not None:
        axes.axvline(finish, **FINISH_LINE)
    axes.set(
        xlim=(0, None), ylim=(0, 1), xlabel=f"time ({unit})", ylabel="runs with all cases done"
    )
    number_axis(axes.xaxis, 8)
    percent_axis(axes.yaxis)
    add_legend(figure, axes.lines)
    return figure
