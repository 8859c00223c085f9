"""Standard output and error that cannot fail, so a lost reader or a full disk stops no work."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO

# The reader has gone, as `head` does. Windows calls that an invalid argument.
_NO_READER = (errno.EPIPE, errno.EINVAL, errno.ECONNRESET)


@contextmanager
def forgiving_streams() -> Iterator[list[OSError]]:
    """Yield a list that receives the error, if standard output loses text that was wanted."""
    lost: list[OSError] = []
    with redirect_stdout(_forgiving(sys.stdout, lost)), redirect_stderr(_forgiving(sys.stderr, [])):
        yield lost


def _forgiving(stream: TextIO | None, lost: list[OSError]) -> TextIO:
    if stream is None:  # it was closed before the program began
        return io.StringIO()
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    return io.TextIOWrapper(_Sink(stream, lost), stream.encoding, stream.errors, write_through=True)


class _Sink(io.RawIOBase):
    """Passes bytes on at once, and drops them from the first failure on."""

    name = "<standard stream>"

    def __init__(self, stream: TextIO, lost: list[OSError]) -> None:
        self._stream, self._lost = stream, lost

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._stream.isatty()

    def fileno(self) -> int:
        return self._stream.fileno()

    def write(self, data: Any) -> int:
        try:
            rest = memoryview(data)
            while rest:  # an unbuffered stream may take only a part
                rest = rest[self._stream.buffer.write(rest) :]
            self._stream.flush()
        except OSError as error:
            if error.errno not in _NO_READER:
                self._lost.append(error)
            # Python flushes the stream once more as it exits.
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self.fileno())
        return len(data)
