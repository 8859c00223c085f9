"""Small plots side by side, under one legend."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from math import ceil
from typing import Any

import matplotlib
import seaborn as sns
from anyascii import anyascii
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D

from reports.evaluation.cells import CellResult, Done, Evaluation, Item, grouped
from reports.figures.canvas import new_figure
from reports.figures.style import MUTED, method_colour
from reports.methods import from_cycle
from reports.text import figure_text, printable

# In inches. Type is never scaled, so a narrow figure has fewer panels, not smaller ones.
_PANEL_WIDTH, _PANEL_HEIGHT, _LEGEND_ROW = 2.3, 2.2, 0.2
_LETTER_WIDTH, _LEGEND_HANDLE = 0.07, 0.5
_ROWS = 3  # with a caption, they fill a page
_TITLE_LETTERS = 23
_BOUND = "lower bound"


def panels(
    evaluation: Evaluation,
    groups: Iterable[Item],
    draw: Callable[[Axes, Item], None],
    is_wide: bool = False,
) -> list[Figure]:
    """One panel for each group, in as many figures as it takes to keep each to a page."""
    waiting, width = iter(groups), evaluation.figure_width
    figures: list[Figure] = []
    most_columns = max(1, int(width / (_PANEL_WIDTH * (1 + is_wide))))
    while batch := list(islice(waiting, most_columns * _ROWS)):
        columns = most_columns if figures else min(most_columns, len(batch))
        rows = ceil(len(batch) / columns)
        figure = new_figure(width, _PANEL_HEIGHT * rows + 0.5 * (len(batch) == 1))
        for position, group in enumerate(batch, start=1):
            with matplotlib.rc_context({"axes.titlesize": 9}):
                draw(figure.add_subplot(rows, columns, position), group)
        figure.set_layout_engine("constrained", hspace=0.06, wspace=0.04)
        _add_legend(figure)
        figures.append(figure)
    return figures


def by_scenario(done: Sequence[Done]) -> list[list[Done]]:
    return list(grouped(done, lambda item: item[0].scenario).values())


def by_method(done: Sequence[Done]) -> dict[str, list[Done]]:
    return grouped(done, lambda item: item[0].method)


def look(evaluation: Evaluation, method: str, **changes: Any) -> dict[str, Any]:
    """The keywords of a method's lines. In print, shapes tell methods apart where colours fail."""
    # In a legend, matplotlib skips a label that starts with an underscore.
    label = figure_text(_legible(evaluation.label(method).lstrip("_")), 30)
    return {
        "color": method_colour(method, evaluation.methods),
        "marker": from_cycle("so^DvP*<>ph", method, evaluation.methods),
        "markersize": 4.5,
        "label": label,
        **changes,
    }


def method_line(
    evaluation: Evaluation, axes: Axes, method: str, x: Sequence[float], y: Sequence[float]
) -> None:
    """A method's median at each `x`, in a band from the least to the greatest."""
    sns.lineplot(
        x=x,
        y=y,
        estimator="median",
        errorbar=("pi", 100),
        err_style="band" if len(set(x)) > 1 else "bars",
        legend=False,
        markeredgewidth=0,
        ax=axes,
        **look(evaluation, method),
    )


def bound_line(evaluation: Evaluation, axes: Axes, method: str, x: Any, y: Any) -> None:
    """A method's proven lower bound, in its colour. A guest's is the same as one of ours."""
    colour, layer = look(evaluation, method)["color"], 1.8 if ":" in method else 1.9
    axes.plot(x, y, ":", color=colour, linewidth=1.2, zorder=layer, label=_BOUND)


def spread_around(tick: int, count: int) -> list[float]:
    """`count` places side by side that stay clear of the neighbouring ticks' places."""
    return [tick - 0.45 + 0.9 * (place + 1) / (count + 1) for place in range(count)]


def scenario_title(cell: CellResult) -> str:
    """On two lines if it is long, since the scenarios of a family differ at the end."""
    name = _legible(cell.base or cell.scenario)
    marks = (position for position, letter in enumerate(name, start=1) if letter in " -_")
    cut = min(marks, key=lambda position: abs(2 * position - len(name)), default=len(name) // 2)
    lines = [name] if len(name) <= _TITLE_LETTERS else [name[:cut], name[cut:]]
    lines += [_legible(cell.staffing)] if cell.staffing else []
    return "\n".join(figure_text(line, _TITLE_LETTERS) for line in lines)


def _legible(name: str) -> str:
    """Letters that no installed font has are spelt in Latin ones."""
    fonts = [
        get_font(findfont(FontProperties(family=[family])))
        for family in matplotlib.rcParams["font.family"]
    ]
    letters = (
        letter if any(font.get_char_index(ord(letter)) for font in fonts) else anyascii(letter)
        for letter in printable(name)
    )
    return "".join(letters)


def _add_legend(figure: Figure) -> None:
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries.pop(_BOUND, None):
        entries[_BOUND] = Line2D([], [], color=MUTED, linestyle=":")
    if not entries:
        return
    widest = _LEGEND_HANDLE + _LETTER_WIDTH * max(map(len, entries))
    rows = ceil(len(entries) / max(1, int(figure.get_figwidth() / widest)))
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW * rows)
    columns = ceil(len(entries) / rows)
    figure.legend(
        entries.values(), entries, loc="outside upper center", ncols=columns, columnspacing=1
    )
