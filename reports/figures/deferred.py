"""Charts that are drawn apart from the rest of their page, most of them in another process."""

import re
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import matplotlib
from markupsafe import Markup
from matplotlib.figure import Figure

from reports.figures.canvas import inline_svg
from scenarios.aside import Aside

_PLACE = re.compile(r"<chart-\d+>")  # no text on a page can look so, since it is escaped


class Charts:
    """Those of one page. The other process draws from the first, and this one from the last.

    A chart that is ordered again, with the same label and the very same results, is drawn once.
    """

    def __init__(self, aside: Aside) -> None:
        self._aside = aside
        self._places: dict[Hashable, str] = {}
        self._ordered: dict[str, tuple[partial[Figure], str]] = {}

    def deferring(self, chart: Callable[..., Figure]) -> Callable[..., "Deferred"]:
        return lambda *arguments: Deferred(self, partial(chart, *arguments))

    def order(self, draw: "partial[Figure]", label: str) -> Markup:
        """What stands for the chart on the page until `put_into`."""
        key = draw.func, label, *map(_identity, draw.args)
        if key not in self._places:
            place = self._places[key] = f"<chart-{len(self._places)}>"
            self._ordered[place] = draw, label
            self._aside.order(place, _drawn, draw, label, self._settings)
        return Markup(self._places[key])

    def put_into(self, page: str) -> str:
        drawn, wanted = {}, set(_PLACE.findall(page))
        for place, (draw, label) in reversed(self._ordered.items()):
            self._aside.cancel(place)
            if place in wanted:
                drawn[place] = self._aside.results(place).get(label) or inline_svg(draw(), label)
        return _PLACE.sub(lambda place: drawn[place[0]], page)

    @cached_property
    def _settings(self) -> dict[Any, Any]:
        stored = dict.items(matplotlib.rcParams)  # as stored, to load no backend
        return {name: value for name, value in stored if name != "backend"}


@dataclass(frozen=True)
class Deferred:
    charts: Charts
    draw: "partial[Figure]"


def svg(chart: Figure | Deferred, label: str) -> Markup:
    if isinstance(chart, Deferred):
        return chart.charts.order(chart.draw, label)
    return inline_svg(chart, label)


def _identity(argument: object) -> Hashable:
    """Results are frozen, and slow to compare."""
    if isinstance(argument, dict):
        return tuple((name, id(value)) for name, value in argument.items())
    if isinstance(argument, list):
        return tuple(map(id, argument))
    return argument if isinstance(argument, str | int) else (id(argument),)


def _drawn(draw: Callable[[], Figure], label: str, settings: Any) -> Iterator[tuple[str, str]]:
    with matplotlib.rc_context(settings):
        drawn = str(inline_svg(draw(), label))
    yield label, drawn
