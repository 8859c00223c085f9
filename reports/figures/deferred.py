"""Charts that are drawn after the rest of their page, some of them in another process."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import matplotlib
from markupsafe import Markup
from matplotlib.figure import Figure

from reports.figures.canvas import inline_svg
from scenarios.aside import Aside

_PLACE = re.compile(r"<chart-\d+>")  # no text on a page can look so, since it is escaped


class Charts:
    """Those of one page. The other process draws from the first, and this one from the last."""

    def __init__(self, aside: Aside) -> None:
        self._aside = aside
        self._placed: dict[str, tuple[Callable[[], Figure], str]] = {}
        self._settings = dict(dict.items(matplotlib.rcParams))  # as stored, to load no backend
        del self._settings["backend"]

    def deferring(self, chart: Callable[..., Figure]) -> Callable[..., "Deferred"]:
        return lambda *arguments: Deferred(self, partial(chart, *arguments))

    def place(self, draw: Callable[[], Figure], label: str) -> Markup:
        place = f"<chart-{len(self._placed)}>"
        self._placed[place] = draw, label
        self._aside.order(place, _drawn, draw, label, self._settings)
        return Markup(place)

    def put_into(self, page: str) -> str:
        drawn = {}
        for place, (draw, label) in reversed(self._placed.items()):
            self._aside.cancel(place)
            drawn[place] = self._aside.results(place).get(label) or inline_svg(draw(), label)
        return _PLACE.sub(lambda place: drawn[place[0]], page)


@dataclass(frozen=True)
class Deferred:
    charts: Charts
    draw: Callable[[], Figure]


def svg(chart: Figure | Deferred, label: str) -> Markup:
    if isinstance(chart, Deferred):
        return chart.charts.place(chart.draw, label)
    return inline_svg(chart, label)


def _drawn(draw: Callable[[], Figure], label: str, settings: Any) -> Iterator[tuple[str, str]]:
    with matplotlib.rc_context(settings):
        drawn = str(inline_svg(draw(), label))
    yield label, drawn
