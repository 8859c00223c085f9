"""Refusing an output before the long work that would end in it."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from scenarios.errors import InputError
from scenarios.files.atomic import PathLike, cannot_write, draft_beside, refuse_special


def check_output(path: PathLike, inputs: Iterable[object]) -> None:
    """Raise an `InputError` if the file `path` is one of `inputs` or cannot be written."""
    final = Path(os.path.realpath(path))
    try:
        refuse_special(path)
        if any(is_same_file(final, given) for given in inputs):
            raise InputError(f"{path}: is an input, and would be lost. Choose another output.")
        if final.exists() and not os.access(final, os.W_OK):
            raise InputError(f"{path}: is write-protected. Choose another output.")
        nearest = next(folder for folder in final.parents if folder.exists())
        # On Windows, `tempfile` takes a refusal for a name that is in use, and tries billions.
        probe = draft_beside(nearest / final.name)
        probe.touch(exist_ok=False)
        with suppress(OSError):
            probe.unlink()
    except OSError as error:
        raise cannot_write(path, error) from None


def is_same_file(first: object, second: object) -> bool:
    """Whether both are paths of one file. An input may also be a value or a built-in name."""
    if not (isinstance(first, str | os.PathLike) and isinstance(second, str | os.PathLike)):
        return False
    try:
        return Path(first).samefile(second)
    except OSError:
        return False
