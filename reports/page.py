"""The shell that every HTML page is poured into."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from reports import quantities, text
from reports.figures.deferred import svg
from reports.figures.style import method_colour
from reports.methods import ignores_target
from solvers.methods import METHODS


def render_page(template: str, **context: object) -> str:
    """Fill a template, named by its path below this package. Every value in it is escaped."""
    return _environment().get_template(template).render(context)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        known_methods=METHODS, ignores_target=ignores_target, method_colour=method_colour
    )
    environment.filters.update(
        brief=quantities.brief,
        cases_counted=quantities.cases_counted,
        counted=quantities.counted,
        duration=quantities.duration,
        number=quantities.number,
        percent=quantities.percent,
        small=quantities.small,
        signed=quantities.signed,
        listing=text.listing,
        shorten=text.shorten,
        rounded_down=quantities.rounded_down,
        svg=svg,
    )
    return environment


def _printable(value: object) -> object:
    is_text = isinstance(value, str) and not isinstance(value, Markup)
    return text.printable(str(value)) if is_text else value
