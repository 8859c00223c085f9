"""Opening a local file, and unpacking it within the size limit."""

import gzip
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, cast

from scenarios import limits
from scenarios.errors import InputError
from scenarios.files.atomic import PathLike, exists, is_file

LOG_SUFFIXES = (".csv", ".tsv", ".tab", ".xes", ".xlsx", ".xlsm", ".xls", ".parquet", ".gz", ".zip")

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_MOST_LAYERS = 3
_BEST_GZIP_RATIO = 1032


@contextmanager
def opened(path: PathLike) -> Iterator[IO[bytes]]:
    """A local file. Libraries get this handle and never the path, which some would fetch."""
    if "://" in str(path) and not exists(path):
        raise InputError("is a web address, and Overbook fetches nothing. Download the file first.")
    if exists(path) and not is_file(path):
        raise InputError("is a folder, a pipe or a device. Give the name of a file.")
    try:
        with Path(path).open("rb") as file:
            yield file
    except (
        EOFError,
        zlib.error,
        gzip.BadGzipFile,
        zipfile.BadZipFile,
        NotImplementedError,
    ) as error:
        raise InputError(f"is damaged or cut short ({error}). Copy or export it again.") from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror or error}). Check the path.") from None


@contextmanager
def unpacked(path: PathLike) -> Iterator[IO[bytes]]:
    """The content of a file that may be gzipped or zipped."""
    with opened(path) as file, ExitStack() as layers:
        size = os.fstat(file.fileno()).st_size
        for _ in range(_MOST_LAYERS):
            check_size(size)
            if peek(file).startswith(_GZIP):
                file = cast(IO[bytes], layers.enter_context(gzip.GzipFile(fileobj=file)))
                size = _most_unpacked(file, size)
            elif peek(file).startswith(_ZIP) and not is_workbook(file):
                file, size = _only_log(layers.enter_context(zipfile.ZipFile(file)))
                layers.enter_context(file)
            else:
                yield file
                return
        raise InputError("is an archive within archives. Unpack it first.")


def peek(file: IO[bytes]) -> bytes:
    """The first bytes of `file`, which is left at its start."""
    file.seek(0)
    head = file.read(4096)
    file.seek(0)
    return head


def is_workbook(file: IO[bytes]) -> bool:
    """Whether `file` is an Excel workbook, which is a zip archive too."""
    if not peek(file).startswith(_ZIP):
        return False
    with zipfile.ZipFile(file) as archive:
        return any(name.startswith("xl/workbook") for name in archive.namelist())


def check_size(unpacked_bytes: int) -> None:
    if unpacked_bytes > limits.MAX_UNPACKED_BYTES:
        raise InputError(
            f"is over the limit of {limits.MAX_UNPACKED_BYTES / 1024**3:g} GiB when unpacked. "
            "Export a shorter period or fewer columns."
        )


def _most_unpacked(file: IO[bytes], packed_bytes: int) -> int:
    # Gzip's own record of the size wraps around at 4 GiB, so a large file has to be measured.
    if packed_bytes * _BEST_GZIP_RATIO <= limits.MAX_UNPACKED_BYTES:
        return packed_bytes * _BEST_GZIP_RATIO
    return file.seek(limits.MAX_UNPACKED_BYTES + 1)


def _only_log(archive: zipfile.ZipFile) -> tuple[IO[bytes], int]:
    if {"mimetype", "content.xml"} <= set(archive.namelist()):
        raise InputError("is an OpenDocument file. Save it as .xlsx.")
    files = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]
    logs = [member for member in files if member.filename.lower().endswith(LOG_SUFFIXES)] or files
    if len(logs) != 1:
        names = ", ".join(repr(member.filename) for member in logs[:5]) or "nothing"
        raise InputError(f"should hold one log, but holds {names}. Unpack it and give the log.")
    try:
        return archive.open(logs[0]), logs[0].file_size
    except RuntimeError:
        raise InputError("is encrypted or packed in an unusual way. Unpack it first.") from None
