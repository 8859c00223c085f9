"""Text as editors and spreadsheets save it."""

import codecs
import logging
import re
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
# Accented letters, signs and other scripts in UTF-8. Western code pages hardly ever look like it.
_UTF_8 = re.compile(
    rb"[\xc2-\xc5][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}|([\xce-\xdb][\x80-\xbf]){2}"
)
_NOT_ASCII = re.compile(rb"[\x80-\xff]+")
_MAY_RUN = "äöüÄÖÜß".encode("cp1252")
_BLOCK_BYTES = 1 << 20


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes give away, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:1024]
    if sample.count(0) > len(sample) // 8:  # UTF-16 pads ASCII with zero bytes
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    return None


def may_be_western(data: bytes) -> bool:
    """Whether bytes that are not valid UTF-8 can be taken for Windows-1252 without garbling."""
    runs = _NOT_ASCII.findall(data)
    # Western text has its accented letters singly; Cyrillic, Greek or Japanese has runs.
    foreign = sum(len(run) for run in runs if len(run.strip(_MAY_RUN)) >= 4)
    return foreign <= sum(map(len, runs)) / 4 and not _UTF_8.search(b" ".join(runs))


def read_text(path: PathLike) -> str:
    """A small file's text. One that is not Unicode is read as Windows-1252, with a warning."""
    blocks: list[bytes] = []
    try:
        with Path(path).open("rb") as file:
            too_large = Path(path).stat().st_size > MAX_DOCUMENT_BYTES
            # In blocks: one read would reserve all that it may get, and a pipe tells no size.
            while not too_large and (block := file.read(_BLOCK_BYTES)):
                blocks.append(block)
                too_large = sum(map(len, blocks)) > MAX_DOCUMENT_BYTES
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
    if too_large:
        raise InputError(f"is over the limit of {MAX_DOCUMENT_BYTES >> 20} MiB. Split the work.")
    data = b"".join(blocks)
    encoding = marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        return _legacy_text(path, data, error.start, marked=encoding is not None)


def _legacy_text(path: PathLike, data: bytes, offset: int, marked: bool) -> str:
    line = data.count(b"\n", 0, offset) + 1
    text = data.decode("cp1252", errors="replace")
    if marked or "\ufffd" in text or "\0" in text or not may_be_western(data):
        raise InputError(f"line {line} is not readable text. Mend it, and save the file as UTF-8.")
    example = text[max(0, offset - 15) : offset + 15].strip()
    logging.getLogger("overbook").warning(
        f"{path} is not UTF-8, so it was read as Windows-1252: line {line} has {example!r}. "
        "If that looks wrong, save the file as UTF-8."
    )
    return text
