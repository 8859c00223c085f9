"""Writing that leaves either the old file or the whole new one."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from scenarios.errors import InputError

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path to write to; it replaces `path` if the block succeeds."""
    final = Path(os.path.realpath(path))
    refuse_special(path)
    draft = final.with_name(f".draft-{secrets.token_hex(6)}{final.suffix}")
    try:
        final.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(final)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text atomically. A stray byte from a file's name becomes a question mark."""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace", newline="")


def refuse_special(path: PathLike) -> None:
    """Only a plain file can be replaced."""
    # Unlike Path's, these answer False for a name that is too long.
    special = os.path.exists(path) and not os.path.isfile(path)  # noqa: PTH110, PTH113
    if special or os.fspath(path)[-1:] in ("", "/", os.sep):
        raise InputError(f"{path}: is a folder or a device. Give the name of a file to write.")


def cannot_write(path: PathLike, error: OSError) -> InputError:
    return InputError(
        f"{path}: cannot be written ({error.strerror or error}). "
        "Choose a folder that you may write to and that has room."
    )
