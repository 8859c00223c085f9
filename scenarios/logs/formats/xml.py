"""Streaming XML, with no entity expanded and nothing fetched."""

import codecs
import re
from collections.abc import Callable
from typing import IO
from xml.parsers import expat

from scenarios.errors import InputError
from scenarios.logs.formats.decoding import decoded
from scenarios.logs.formats.packing import peek
from scenarios.logs.notes import Notes

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_NOT_ALLOWED = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
    | {space: f"&#{ord(space)};" for space in "\t\n\r"}
)


def parse_xml(
    file: IO[bytes],
    start: Callable[[str, dict[str, str]], object],
    end: Callable[[str], object],
    notes: Notes,
    encoding: str | None = None,
) -> None:
    """Call `start` and `end` for each element, with its tag less any namespace prefix."""
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, values: start(tag.rpartition(":")[2], values)
    parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
    parser.StartDoctypeDeclHandler = _refuse_definitions
    with decoded(file, encoding or _declared_encoding(peek(file)), notes) as text:
        try:
            parser.Parse(text.read(1 << 16).lstrip())
            while block := text.read(1 << 20):
                parser.Parse(block)
            parser.Parse("", True)
        except expat.ExpatError as error:
            raise InputError(
                f"line {error.lineno}, column {error.offset + 1}: not valid XML "
                f"({expat.ErrorString(error.code)}). Mend it there, or export the file again."
            ) from None


def attribute(text: str) -> str:
    """`text` as the quoted value of an XML attribute."""
    if _NOT_ALLOWED.search(text):
        raise InputError(f"{text!r} holds a control character that XML cannot store. Rename it.")
    return f'"{text.translate(_ESCAPES)}"'


def _refuse_definitions(_: str, system: str | None, public: str | None, inline: int) -> None:
    if system or public or inline:
        raise InputError(
            "has a DOCTYPE that can define XML entities, which Overbook never expands. "
            "Remove the DOCTYPE, and write out any entity's text."
        )


def _declared_encoding(head: bytes) -> str | None:
    # Editors save in another encoding and leave the declaration, so one of Unicode is not trusted.
    if not (match := _DECLARED.match(head)):
        return None
    name = match[1].decode()
    try:
        "".encode(name)
        return None if codecs.lookup(name).name.startswith(("utf", "ascii")) else name
    except LookupError:
        raise InputError(f"declares the unknown encoding {name!r}. Save it as UTF-8.") from None
