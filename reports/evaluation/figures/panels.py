"""Small plots side by side, under one legend."""

from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from math import ceil

import matplotlib
import seaborn as sns
from anyascii import anyascii
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font

from reports.evaluation.cells import Done, Key, grouped
from reports.figures.canvas import new_figure
from reports.figures.style import HALF, WIDE, method_colour
from reports.methods import from_cycle
from reports.text import figure_text, printable

_COLUMNS = 3
_PANELS_A_FIGURE = 12


def panels(
    groups: Mapping[Key, Sequence[Done]], draw: Callable[[Axes, Sequence[Done]], None]
) -> list[Figure]:
    """One panel for each group, in as many figures as it takes to keep each to a page."""
    waiting = iter(groups.values())
    figures = []
    while batch := list(islice(waiting, _PANELS_A_FIGURE)):
        columns = 2 if len(batch) == 4 else min(_COLUMNS, len(batch))
        rows = ceil(len(batch) / columns)
        figure = new_figure(min(WIDE, HALF * columns), 0.4 + 2.6 * rows)
        for position, cells in enumerate(batch, start=1):
            draw(figure.add_subplot(rows, columns, position), cells)
        figure.set_layout_engine("constrained", hspace=0.08, wspace=0.04)
        _add_legend(figure)
        figures.append(figure)
    return figures


def by_scenario(done: Sequence[Done]) -> dict[str, list[Done]]:
    return grouped(done, lambda item: item[0].scenario)


def by_method(done: Sequence[Done]) -> dict[str, list[Done]]:
    return grouped(done, lambda item: item[0].method)


def method_marker(method: str) -> str:
    """Shapes tell the methods apart in print, where colours may not."""
    return from_cycle("so^DvP*<>ph", method)


def method_line(axes: Axes, method: str, x: Sequence[float], y: Sequence[float]) -> None:
    """A method's median at each `x`, in a band from the least to the greatest."""
    sns.lineplot(
        x=x,
        y=y,
        estimator="median",
        errorbar=("pi", 100),
        err_style="band" if len(set(x)) > 1 else "bars",
        color=method_colour(method),
        marker=method_marker(method),
        label=method,
        legend=False,
        ax=axes,
    )


def spread_around(tick: int, count: int) -> list[float]:
    """`count` places side by side that stay clear of the neighbouring ticks' places."""
    return [tick - 0.45 + 0.9 * (place + 1) / (count + 1) for place in range(count)]


def scenario_title(name: str) -> str:
    """`name` as a title. Letters that no installed font has are spelt in Latin ones."""
    fonts = [
        get_font(findfont(FontProperties(family=[family])))
        for family in matplotlib.rcParams["font.family"]
    ]
    letters = (
        letter if any(font.get_char_index(ord(letter)) for font in fonts) else anyascii(letter)
        for letter in printable(name)
    )
    return figure_text("".join(letters), 28)


def _add_legend(figure: Figure) -> None:
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        figure.legend(entries.values(), entries, loc="outside upper center", ncols=len(entries))
