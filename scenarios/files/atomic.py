"""Writing that leaves either the old file or the whole new one."""

import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from scenarios.errors import InputError

PathLike = str | os.PathLike[str]

# Windows moves no file that is open, and virus scanners open each new one for a moment.
_PAUSES_FOR_READERS = (0.05, 0.2, 0.75) if os.name == "nt" else ()

# Unlike Path's, these answer False for a name that is too long or in a folder that is barred.
exists, is_file = os.path.exists, os.path.isfile


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path to write to; it replaces `path` if the block succeeds."""
    refuse_special(path)
    final = Path(os.path.realpath(path))
    draft = draft_beside(final)
    try:
        final.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        move_into_place(draft, final)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def draft_beside(final: Path) -> Path:
    return final.with_name(f".draft-{secrets.token_hex(6)}{final.suffix}")


def move_into_place(draft: Path, final: Path) -> None:
    """Rename a file or a folder in one step."""
    for pause in _PAUSES_FOR_READERS:
        with suppress(PermissionError):
            draft.replace(final)
            return
        time.sleep(pause)
    draft.replace(final)


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text atomically. A stray byte from a file's name becomes a question mark."""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace", newline="")


def check_path(path: object) -> None:
    """Refuse a value from Python that can name no file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"found a {type(path).__name__} where a path is needed.")
    if "\0" in str(path):
        raise InputError(f"{str(path)!r}: holds a null character, which no path can. Remove it.")


def refuse_special(path: PathLike) -> None:
    """Only a plain file can be replaced."""
    check_path(path)
    if (exists(path) and not is_file(path)) or os.fspath(path)[-1:] in ("", "/", os.sep):
        raise InputError(f"{path}: is a folder or a device. Give the name of a file to write.")


def cannot_write(path: PathLike, error: OSError) -> InputError:
    remedy = "Choose a folder that you may write to and that has room."
    if _PAUSES_FOR_READERS and isinstance(error, PermissionError):
        remedy = "Close it if another program has it open, or choose a folder you may write to."
    return InputError(f"{path}: cannot be written ({error.strerror or error}). {remedy}")
