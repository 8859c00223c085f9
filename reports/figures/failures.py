"""Why cases fail."""

from collections.abc import Mapping

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from reports.figures.canvas import new_axes
from reports.figures.contents import REASONS
from reports.figures.marks import add_legend
from reports.figures.style import INK, OVERLAP, WIDE, styled
from reports.quantities import number
from reports.text import figure_text
from simulator.results.validation import Validation

_COLOURS = ("#c9b8e8", "#8fb8e0", "#fbd2a0", OVERLAP, "#f3b6c8", "#b5dcc0")


@styled()
def failures_chart(validations: Mapping[str, Validation]) -> Figure:
    """For each named schedule, the mean number of cases that fail for each reason."""
    figure, axes = new_axes(WIDE, 1.0 + 0.4 * len(validations))
    amounts = [dict(validation.failures) for validation in validations.values()]
    longest = max(sum(row.values()) for row in amounts) or 1.0
    rows, left = range(len(amounts)), [0.0] * len(amounts)
    colours = dict(zip(REASONS, _COLOURS, strict=True))
    shown = [reason for reason in REASONS if any(row[reason] for row in amounts)] or [*REASONS][:1]
    for reason in shown:
        widths = [row[reason] for row in amounts]
        bars = axes.barh(rows, widths, 0.65, left, color=colours[reason])
        places = 2 if longest > 1 else 3
        labels = [number(width, places) if width > 0.04 * longest else "" for width in widths]
        axes.bar_label(bars, labels, label_type="center", color=INK)
        left = [before + width for before, width in zip(left, widths, strict=True)]
    axes.set_yticks(rows, [figure_text(name, 16) for name in validations])
    axes.set(xlim=(0, 1.02 * longest), ylim=(len(rows) - 0.5, -0.5))
    waits = all(validation.policy == "wait" for validation in validations.values())
    axes.set_xlabel(f"{'cases not on time' if waits else 'failed cases'} in an average run")
    axes.grid(visible=False, axis="y")
    add_legend(figure, [Patch(color=colours[reason], label=REASONS[reason]) for reason in shown])
    return figure
