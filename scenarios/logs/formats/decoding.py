"""The text in a stream of bytes, which may be too large to hold."""

import codecs
import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO

from scenarios.errors import InputError
from scenarios.files.text import marked_encoding, may_be_western
from scenarios.logs.formats.packing import peek
from scenarios.logs.notes import Notes

_BLOCK = 1 << 20
_REMEDY = (
    "Save it as UTF-8 or, for a log, name its code page (such as cp1251 or shift_jis) "
    "with `encoding`."
)


def first_character(head: bytes) -> str:
    """The first visible character of a file that starts with `head`, if any."""
    return head.decode(marked_encoding(head) or "utf-8", errors="replace").lstrip()[:1]


@contextmanager
def decoded(file: IO[bytes], encoding: str | None, notes: Notes) -> Iterator[IO[str]]:
    """`file` as text: by its byte-order mark, in `encoding`, or else as UTF-8 or Windows-1252."""
    encoding = marked_encoding(peek(file)) or encoding or _unmarked_encoding(file, notes)
    file.seek(0)
    text = io.TextIOWrapper(file, encoding, newline="")
    try:
        yield text
    except UnicodeError:
        raise InputError(f"is not readable as {encoding} text. {_REMEDY}") from None
    finally:
        text.detach()


def _unmarked_encoding(file: IO[bytes], notes: Notes) -> str:
    fault = _first_fault(file)
    if fault is None:
        return "utf-8"
    line, sample = fault
    file.seek(0)
    western = all(map(may_be_western, iter(partial(file.read, _BLOCK), b"")))
    shown = sample.decode("cp1252" if western else "utf-8", errors="replace")
    example = f"line {line}: {shown.strip()!r}"
    if not western:
        raise InputError(f"{example} is neither UTF-8 nor Western text throughout. {_REMEDY}")
    message = "Files not in UTF-8, read as Windows-1252 (see `encoding` if names look wrong)"
    notes.add("legacy_encoding", message, 1, example)
    return "cp1252"


def _first_fault(file: IO[bytes]) -> tuple[int, bytes] | None:
    """The line of the first byte that is not UTF-8, and the bytes around it."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    lines = 1
    try:
        while block := file.read(_BLOCK):
            decoder.decode(block)
            lines += block.count(b"\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        before, after = error.object[: error.start], error.object[error.start :]
        sample = before.rpartition(b"\n")[2][-15:] + after.partition(b"\n")[0][:30]
        return lines + before.count(b"\n"), sample
    return None
