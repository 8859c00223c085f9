"""The bound against the simulated interval, in total."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from reports.figures.canvas import new_figure
from reports.figures.marks import add_legend, draw_estimate, estimate_key, number_axis
from reports.figures.style import ALARM, GRID, HALF, INK, MUTED, method_colour, styled
from reports.text import figure_text
from simulator.results.validation import Validation


@styled()
def bound_chart(validations: Mapping[str, Validation]) -> Figure:
    """Each named schedule's promise and runs, on a scale of its own that shows the interval."""
    figure = new_figure(HALF, max(0.85 + 0.62 * len(validations), 1.7))
    rows = figure.subplots(len(validations), squeeze=False)[:, 0]
    for axes, (name, validation) in zip(rows, validations.items(), strict=True):
        _draw(axes, name, validation)
    rows[-1].set_xlabel("feasible cases" + (" (a scale for each row)" if len(rows) > 1 else ""))
    handles = estimate_key("simulated", MUTED)
    if any(map(_has_own_claim, validations.values())):
        handles.append(Line2D([], [], color=INK, marker="x", ls="", label="the file's claim"))
    add_legend(figure, handles)
    return figure


def _draw(axes: Axes, name: str, validation: Validation) -> None:
    lower, upper = validation.expected_feasible, validation.expected_feasible_upper
    colour = method_colour(name) if validation.verdict == "holds" else ALARM
    axes.axvspan(lower, upper, color=GRID, lw=0)
    axes.axvline(lower, color=INK, lw=2, ymin=0.15, ymax=0.85)
    draw_estimate(axes, validation.simulated, colour)
    shown = [lower, upper, validation.simulated.low, validation.simulated.high]
    if validation.claim is not None and _has_own_claim(validation):
        axes.plot(validation.claim, 0, "x", color=INK)
        shown.append(validation.claim)
    margin = 0.25 * (max(shown) - min(shown) or 0.1)
    axes.set(xlim=(min(shown) - margin, max(shown) + margin), ylim=(-1, 1))
    axes.set_yticks([0], [figure_text(name, 16)])
    number_axis(axes.xaxis)
    axes.grid(visible=False, axis="y")


def _has_own_claim(validation: Validation) -> bool:
    claim = validation.claim
    return claim is not None and abs(claim - validation.expected_feasible) > 1e-6
