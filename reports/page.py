"""The shell that every HTML page is poured into."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from pickle import UnpicklingError
from zlib import crc32

import jinja2
from jinja2 import Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined
from jinja2.bccache import Bucket
from markupsafe import Markup, escape

from reports import quantities, text
from reports.figures.style import method_colour
from reports.methods import ignores_target
from scenarios.listing import listing
from solvers.methods import METHODS


def render_page(template: str, **context: object) -> str:
    """Fill a template, named by its path below this package. Every value in it is escaped."""
    return _environment().get_template(template).render(context)


class _CompiledTemplates(FileSystemBytecodeCache):
    """Kept like Python's own bytecode: beside the source, if that can be written."""

    def __init__(self) -> None:
        own = Path(__file__)
        settings = crc32(own.read_bytes() + jinja2.__version__.encode())  # they shape the code
        super().__init__(str(own.with_name("__pycache__")), f"template.{settings:08x}.%s")

    def load_bytecode(self, bucket: Bucket) -> None:
        try:
            super().load_bytecode(bucket)
        except (OSError, EOFError, UnpicklingError):  # a damaged file
            bucket.reset()

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            Path(self.directory).mkdir(exist_ok=True)
            super().dump_bytecode(bucket)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        bytecode_cache=_CompiledTemplates(),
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
        each=_each,
        number=quantities.number,
        percent=quantities.percent,
        small=quantities.small,
        signed=quantities.signed,
        listing=listing,
        shorten=text.shorten,
        rounded_down=quantities.rounded_down,
    )
    return environment


def _printable(value: object) -> object:
    is_text = isinstance(value, str) and not isinstance(value, Markup)
    return text.printable(str(value)) if is_text else value


def _each(pattern: str, rows: Iterable[Mapping[str, object]]) -> Markup:
    """`pattern` with each row's values in its {fields}. A template's own loop is far slower."""
    fill = str(pattern).format_map
    return Markup("".join([fill({k: _escaped(v) for k, v in row.items()}) for row in rows]))


@lru_cache(maxsize=4096, typed=True)
def _escaped(value: object) -> str:
    return str(escape(_printable(value)))
