"""The Gantt chart by resource."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import NDArray

from reports.agenda import Agenda, agendas, booked_types
from reports.figures.canvas import new_axes
from reports.figures.marks import add_legend
from reports.figures.style import (
    FINISH_LINE,
    NEED_SHADES,
    OVERLAP,
    TYPE_COLOURS,
    UNAVAILABLE,
    WIDE,
    need_shade,
    styled,
)
from reports.text import figure_text
from reports.times import Times
from scenarios.errors import InputError
from scenarios.scenario import Window
from scenarios.schedule import Schedule

MOST_BARS = 5000  # beyond it a slot is thinner than a pixel
_MOST_LABELS = 120
_COLUMNS = 900
_LOAD_COLOURS = LinearSegmentedColormap.from_list(
    "load", ["white", *(colour for _, _, colour in reversed(NEED_SHADES))]
)

# A resource's row is 1 high: its slots, then the strip that marks overlaps, then a gap.
_SLOTS_HEIGHT = 0.7
_STRIP_HEIGHT = 0.15
_TYPE_SHARE = 0.25  # of a bar's height


@styled()
def gantt_chart(schedule: Schedule, start: int | None = None, end: int | None = None) -> Figure:
    """Each resource's slots, shaded by their chance of being needed, with overlaps marked.

    A bar's upper edge has the colour of its case's type. Each wait has a row at the bottom.
    `start` and `end` select a stretch of time. If it holds too many slots to tell apart, the
    shade is the share of the time that the resource is expected to work.
    """
    times = Times(schedule)
    window = (times.span[0] if start is None else start, times.span[1] if end is None else end)
    if window[0] >= window[1]:
        raise InputError(f"start is {window[0]} and end is {window[1]}. Give a later end.")
    rows = agendas(schedule, window)
    as_bars = sum(len(row.entries) for row in rows) <= MOST_BARS
    row_inches = 0.45 if len(rows) <= 10 else 0.26 if as_bars else 0.18
    types = dict(zip(booked_types(schedule) if as_bars else (), TYPE_COLOURS, strict=False))
    figure, axes = new_axes(
        WIDE, (1.3 if types else 1.0) + row_inches * min(len(rows), _MOST_LABELS)
    )
    handles = _draw_bars(axes, rows, schedule, types) if as_bars else _draw_load(axes, rows, window)
    if any(row.overbooked for row in rows):
        handles.append(Patch(color=OVERLAP, label="overlap"))
    if any(row.unavailable for row in rows):
        handles.append(Patch(color=UNAVAILABLE, label="unavailable"))
    if times.finish is not None and window[0] <= times.finish <= window[1]:
        handles.append(axes.axvline(times.finish, **FINISH_LINE))
    add_legend(figure, handles)
    if types:
        marks = [Line2D([], [], color=colour, lw=3) for colour in types.values()]
        labels = [f"type: {figure_text(name, 16)}" for name in types]
        figure.legend(marks, labels, loc="outside lower left", ncols=len(types))

    labelled = range(0, len(rows), 1 + len(rows) // (_MOST_LABELS + 1))
    axes.set_yticks(
        [row + _SLOTS_HEIGHT / 2 for row in labelled],
        [figure_text(rows[row].label, 28) for row in labelled],
    )
    ticks = times.ticks(window, 10)
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set(xlim=window, ylim=(max(len(rows), 1), -0.1), xlabel=times.axis_label)
    axes.grid(visible=False, axis="y")
    return figure


def _draw_bars(
    axes: Axes, rows: list[Agenda], schedule: Schedule, types: dict[str, str]
) -> list[Artist]:
    boxes: list[tuple[Window, float, float, str]] = []
    for top, row in enumerate(rows):
        lanes = row.lanes()
        # The first lane holds the likeliest slots, so it keeps at least half of the row.
        edges = [0, *np.linspace(_SLOTS_HEIGHT, _SLOTS_HEIGHT / 2, max(lanes) + 1)[::-1]]
        if row.is_wait:
            edges = [*np.linspace(0, _SLOTS_HEIGHT, max(lanes) + 2)]
        boxes += [(span, top, _SLOTS_HEIGHT, UNAVAILABLE) for span in row.unavailable]
        boxes += [(span, top + _SLOTS_HEIGHT, _STRIP_HEIGHT, OVERLAP) for span in row.overbooked]
        for entry, lane in zip(row.entries, lanes, strict=True):
            colour = NEED_SHADES[need_shade(entry.need)][2]
            height = edges[lane + 1] - edges[lane]
            place = (entry.start, entry.end), top + edges[lane]
            boxes.append((*place, height, colour))
            if mark := types.get(schedule.cases[entry.case].type or ""):
                boxes.append((*place, _TYPE_SHARE * height, mark))
    corners = [
        [(start, top), (end, top), (end, top + height), (start, top + height)]
        for (start, end), top, height, _ in boxes
    ]
    colours = [colour for *_, colour in boxes]
    axes.add_collection(PolyCollection(corners, facecolors=colours, edgecolors="white", lw=0.2))
    return [
        Patch(color=colour, label=label if shade else f"needed: {label}")
        for shade, (_, label, colour) in enumerate(NEED_SHADES)
    ]


def _draw_load(axes: Axes, rows: list[Agenda], window: Window) -> list[Artist]:
    edges = np.linspace(*window, _COLUMNS + 1)
    # Seven lines of pixels a row, in about the proportions of the bars.
    image = np.zeros((len(rows), 7, _COLUMNS, 4))
    for pixels, row in zip(image, rows, strict=True):
        spans = [(entry.start, entry.end) for entry in row.entries]
        load = _coverage(spans, edges, [entry.need for entry in row.entries])
        pixels[:5] = _LOAD_COLOURS(np.clip(load, 0, 1))
        pixels[:5, _coverage(row.unavailable, edges) > 0.5] = to_rgba(UNAVAILABLE)
        pixels[5, _coverage(row.overbooked, edges) > 1e-6] = to_rgba(OVERLAP)
    extent = (*window, len(rows), 0)
    axes.imshow(image.reshape(-1, _COLUMNS, 4), extent=extent, aspect="auto", interpolation="none")
    labels = {1.0: "expected to work: all the time", 0.5: "half of it", 0.2: "a fifth"}
    return [Patch(color=_LOAD_COLOURS(load), label=label) for load, label in labels.items()]


def _coverage(
    spans: Sequence[Window], edges: NDArray[np.float64], weights: Sequence[float] | None = None
) -> NDArray[np.float64]:
    """The mean weight of the spans that lie over each stretch between two edges."""
    if not spans:
        return np.zeros(len(edges) - 1)
    moments = np.ravel(spans)
    order = np.argsort(moments)
    steps = np.outer(weights or np.ones(len(spans)), [1, -1]).ravel()
    levels = np.cumsum(steps[order])[:-1]
    area = np.concatenate([[0], np.cumsum(levels * np.diff(moments[order]))])
    return np.asarray(np.diff(np.interp(edges, moments[order], area)) / np.diff(edges))
