"""The bound against the simulated interval, case by case."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from reports.figures.canvas import new_axes
from reports.figures.marks import add_legend, percent_axis
from reports.figures.style import ACCENT, ALARM, FAINT, INK, WIDE, styled
from reports.text import figure_text, width
from simulator.results.validation import Validation

_MOST_SHAPES = 300  # more cases are drawn as pixels, which keeps the page small
_LETTERS_ACROSS = 110


@styled()
def cases_chart(validation: Validation) -> Figure:
    """Each case's promised chance of being feasible, and the share of runs in which it was.

    Under `wait` it is the share in which it was on time, of which the bound says nothing.
    """
    figure, axes = new_axes(WIDE, 2.9)
    cases, waits = validation.cases, validation.policy == "wait"
    places = np.arange(len(cases))
    bound, mean, low, high = np.array([(c.bound, c.mean, c.low, c.high) for c in cases]).T
    refuted = np.array([case.refuted for case in cases])
    many = len(cases) > _MOST_SHAPES

    reach = max(min(0.42, 0.02 * len(cases)), 0.001 * len(cases))
    colours = np.where(refuted, ALARM, FAINT if many else ACCENT).tolist()
    axes.vlines(places, low, high, colours, lw=1.2, rasterized=many, zorder=1)
    for chosen, colour in ((~refuted, ACCENT), (refuted, ALARM)):
        size = 3 if many and colour == ACCENT else 22
        axes.scatter(places[chosen], mean[chosen], size, color=colour, lw=0, rasterized=many)
    if waits:
        bound = mean
    else:
        axes.hlines(bound, places - reach, places + reach, INK, lw=1.3, rasterized=many, zorder=3)

    longest = min(max(width(case.id) for case in cases), 20)
    step = -(-len(cases) * (longest + 3) // _LETTERS_ACROSS)
    axes.set_xticks(places[::step], [figure_text(case.id, 20) for case in cases[::step]])
    margin = 0.6 + 0.005 * len(cases)
    axes.set(xlim=(-margin, len(cases) - 1 + margin), xlabel="cases, highest priority first")
    axes.set_ylabel(f"chance of being {'on time' if waits else 'feasible'}")
    pad = max(0.08 * np.ptp([bound, low, high]), 0.002)
    axes.set_ylim(
        max(min(bound.min(), low.min()) - pad, -pad / 2),
        min(max(bound.max(), high.max()) + pad, 1 + pad / 2),
    )
    percent_axis(axes.yaxis)
    axes.grid(visible=False, axis="x")
    handles = [] if waits else [Line2D([], [], color=INK, label="promised (bound)")]
    label = "simulated, with interval"
    handles.append(Line2D([], [], color=ACCENT, marker="o", ms=5, ls="", label=label))
    if refuted.any():
        handles.append(Line2D([], [], color=ALARM, marker="o", ms=5, ls="", label="refuted"))
    add_legend(figure, handles)
    return figure
