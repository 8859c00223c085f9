"""A figure that pyplot knows nothing of, and its way into a page."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from reports.figures.style import WIDE

_PIXELS_PER_INCH = 100
_LEAST_SCALE = 0.66  # below it the type is too small to read, so the figure scrolls instead


class Chart(Figure):
    """A figure that shows itself in a notebook even if pyplot was never imported."""

    def _repr_html_(self) -> str:
        return str(inline_svg(self, f"Figure {id(self)}"))


def new_figure(width: float = WIDE, height: float = 3.0) -> Figure:
    """An empty figure, sized in inches. Call it from a function that is `styled`."""
    figure = Chart(figsize=(width, height), layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def new_axes(width: float = WIDE, height: float = 3.0) -> tuple[Figure, Axes]:
    """A figure with one plot in it."""
    figure = new_figure(width, height)
    return figure, figure.add_subplot()


def inline_svg(figure: Figure, label: str) -> Markup:
    """`figure` as an element of a page, its text left as text for the browser's fonts.

    `label` is read out by screen readers. It also keeps the figure's ids apart from those of
    other figures, so it must be unique on its page.
    """
    buffer = io.StringIO()
    salt = ascii(label)
    with (
        matplotlib.rc_context(
            {"svg.fonttype": "none", "svg.hashsalt": salt, "svg.image_inline": True}
        ),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        no_metadata = dict.fromkeys(["Creator", "Date", "Format", "Type"])
        with _laid_out(figure):
            figure.savefig(buffer, format="svg", metadata=no_metadata, transparent=True)
    box, body = re.split(r'<svg [^>]*viewBox="([^"]*)"[^>]*>', buffer.getvalue(), maxsplit=1)[1:]
    body = re.sub(r'<g id="[^"]*"', "<g", body)
    body = re.sub(r">\s*\n\s*<", "><", body)
    pixels = figure.get_figwidth() * _PIXELS_PER_INCH
    opening = Markup(
        '<svg class="chart" role="img" aria-label="{}" viewBox="{}" '
        'style="max-width:{:.0f}px;min-width:{:.0f}px">'
    ).format(label, box, pixels, pixels * _LEAST_SCALE)
    return opening + Markup(body)


@contextmanager
def _laid_out(figure: Figure) -> Iterator[None]:
    """While a figure has a layout engine, saving draws it twice."""
    engine = figure.get_layout_engine()
    if engine:
        engine.execute(figure)
    with matplotlib.rc_context(
        {"figure.autolayout": False, "figure.constrained_layout.use": False}
    ):
        figure.set_layout_engine(None)
    try:
        yield
    finally:
        figure.set_layout_engine(engine)
