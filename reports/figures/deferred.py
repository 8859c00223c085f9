"""Charts that are drawn apart from the rest of their page, most of them in another process.

The libraries for drawing are loaded only if one is left to this process.
"""

import re
from collections.abc import Hashable, Iterator
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

import matplotlib
from markupsafe import Markup

from scenarios.aside import Aside

_PLACE = re.compile(r"<chart-\d+>")  # no text on a page can look so, since it is escaped
_MODULES = {"planned_tree": "tree"}  # the others are named after their chart


class Charts:
    """Those of one page. The other process draws from the first, and this one from the last.

    A chart that is ordered again, with the same label and the very same results, is drawn once.
    """

    def __init__(self, aside: Aside) -> None:
        self._aside = aside
        self._places: dict[Hashable, str] = {}
        self._ordered: dict[str, tuple[str, str, tuple[Any, ...]]] = {}

    def order(self, kind: str, label: str, *arguments: Any) -> Markup:
        """What stands for the chart until `put_into`. The function KIND_chart draws it."""
        key = kind, label, *map(_identity, arguments)
        if key not in self._places:
            place = self._places[key] = f"<chart-{len(self._places)}>"
            self._ordered[place] = kind, label, arguments
            self._aside.order(place, _drawn_with, self._settings, kind, label, arguments)
        return Markup(self._places[key])

    def put_into(self, page: str) -> str:
        drawn, wanted = {}, set(_PLACE.findall(page))
        for place, (kind, label, arguments) in reversed(self._ordered.items()):
            self._aside.cancel(place)
            if place in wanted:
                drawn[place] = self._aside.results(place).get(label) or _svg(kind, label, arguments)
        return _PLACE.sub(lambda place: drawn[place[0]], page)

    @cached_property
    def _settings(self) -> dict[Any, Any]:
        stored = dict.items(matplotlib.rcParams)  # as stored, to load no backend
        return {name: value for name, value in stored if name != "backend"}


def _identity(argument: object) -> Hashable:
    """Results are frozen, and slow to compare."""
    if isinstance(argument, dict):
        return tuple((name, id(value)) for name, value in argument.items())
    if isinstance(argument, list):
        return tuple(map(id, argument))
    return argument if isinstance(argument, str | int) else (id(argument),)


def _svg(kind: str, label: str, arguments: tuple[Any, ...]) -> str:
    from reports.figures.canvas import inline_svg

    draw = resolve_name(f"reports.figures.{_MODULES.get(kind, kind)}:{kind}_chart")
    return str(inline_svg(draw(*arguments), label))


def _drawn_with(
    settings: Any, kind: str, label: str, arguments: tuple[Any, ...]
) -> Iterator[tuple[str, str]]:
    with matplotlib.rc_context(settings):
        drawn = _svg(kind, label, arguments)
    yield label, drawn
