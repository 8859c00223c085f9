"""Text as editors and spreadsheets save it."""

import codecs
import logging
from pathlib import Path

from scenarios.errors import InputError
from scenarios.files.atomic import PathLike
from scenarios.limits import MAX_DOCUMENT_BYTES

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes give away, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:1024]
    if sample.count(0) > len(sample) // 8:  # UTF-16 pads ASCII with zero bytes
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    return None


def read_text(path: PathLike) -> str:
    """A small file's text. One that is not Unicode is read as Windows-1252, with a warning."""
    try:
        with Path(path).open("rb") as file:
            too_large = Path(path).stat().st_size > MAX_DOCUMENT_BYTES
            data = b"" if too_large else file.read(MAX_DOCUMENT_BYTES)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
    if too_large:
        raise InputError(f"is over the limit of {MAX_DOCUMENT_BYTES >> 20} MiB. Split the work.")
    encoding = marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        return _legacy_text(path, data, error.start, marked=encoding is not None)


def _legacy_text(path: PathLike, data: bytes, offset: int, marked: bool) -> str:
    line = data.count(b"\n", 0, offset) + 1
    text = data.decode("cp1252", errors="replace")
    if marked or "\ufffd" in text or "\0" in text:
        raise InputError(f"line {line} is not readable text. Save the file as UTF-8.")
    example = text[max(0, offset - 15) : offset + 15].strip()
    logging.getLogger("overbook").warning(
        f"{path} is not UTF-8, so it was read as Windows-1252: line {line} has {example!r}. "
        "If that looks wrong, save the file as UTF-8."
    )
    return text
