"""Machine code on disk. Numba's own cache overlooks changes outside a kernel's file."""

import hashlib
import logging
import pickle
import re
import secrets
import sys
import time
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from scenarios.compiled.fingerprint import describe_type, digest, fingerprint

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_SIGNATURES_KEPT = 16  # of one kernel; none is called with more than a few
_DRAFT_SECONDS = 3600  # an older draft was left by a process that was killed


class KernelCache(NullCache):  # type: ignore[misc]
    """One file an entry, MODULE.KERNEL.MACHINE.FINGERPRINT.SIGNATURE.kernel, and no index.

    A name says all that the content depends on and a file appears whole, so processes need no
    lock, and an outdated entry is never opened.
    """

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel
        self._source = Path(kernel.py_func.__code__.co_filename)

    @cached_property
    def _numba(self) -> Any:
        """Chooses the folder (RuntimeError if none can be written) and packs machine code."""
        return CompileResultCacheImpl(self._kernel.py_func)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            entry = self._entry(signature, context.codegen())
            stored = entry.read_bytes()
            checksum, packed = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum == _checksum(entry, packed):  # damaged machine code would crash
                rtsys.initialize(context)  # a whole `refresh` would load the compiler, too
                return self._numba.rebuild(context, pickle.loads(packed))
        except Exception as error:  # whatever went wrong, compiling mends it
            logging.getLogger("overbook").debug("%s is not cached: %r", self._kernel, error)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            entry = self._entry(signature, compiled.codegen)
            # A program that changes a constant while it runs may have compiled a mixture.
            unchanged = fingerprint(self._kernel, afresh=True) == fingerprint(self._kernel)
            if unchanged and self._numba.check_cachable(compiled):
                packed = dumps(self._numba.reduce(compiled))
                _drop_outdated(entry, self._source.parent)
                _write(entry, _checksum(entry, packed) + packed)
        except (OSError, RuntimeError):
            _warn_once()

    def awaits_entry(self) -> bool:
        """Whether there is a folder to write to, and no entry in it for any signature."""
        try:
            pattern = self._file("*", self._kernel.targetctx.codegen())
            return not any(pattern.parent.glob(pattern.name))
        except (OSError, RuntimeError):
            return False

    def _entry(self, signature: Any, codegen: Any) -> Path:
        return self._file(digest([describe_type(kind) for kind in signature]), codegen)

    def _file(self, arguments: str, codegen: Any) -> Path:
        machine = digest((sys.implementation.cache_tag, codegen.magic_tuple()))[:8]
        name = self._source.stem, self._kernel.py_func.__name__, machine
        file = ".".join((*name, fingerprint(self._kernel), arguments, "kernel"))
        return Path(self._numba.locator.get_cache_path(), file)


def _checksum(entry: Path, packed: bytes) -> bytes:
    return hashlib.sha256(entry.name.encode() + packed).digest()


def _write(entry: Path, content: bytes) -> None:
    entry.parent.mkdir(parents=True, exist_ok=True)
    draft = entry.with_name(f"{secrets.token_hex(8)}.kernel-draft")
    try:
        draft.write_bytes(content)
        draft.replace(entry)
    except PermissionError:
        if not entry.is_file():  # on Windows, another process may be reading the same entry
            raise
    finally:
        draft.unlink(missing_ok=True)


def _drop_outdated(entry: Path, sources: Path) -> None:
    """Remove what `entry` replaces, and what kernels that are gone have left in its folder."""
    module, kernel, machine, current, *_ = entry.name.split(".")
    folder = entry.parent
    with suppress(OSError):  # another process may be doing the same
        outdated = [*folder.glob(f"{module}.{kernel}-*.nb[ic]")]  # from numba's own cache
        outdated += [
            draft
            for draft in folder.glob("*.kernel-draft")
            if draft.stat().st_mtime < time.time() - _DRAFT_SECONDS
        ]
        outdated += [other for other in folder.glob("*.*.kernel") if _is_orphan(other, sources)]
        versions = set(folder.glob(f"{module}.{kernel}.{machine}.*.kernel"))
        alike = [other for other in versions if other.name.split(".")[3] == current]
        alike.sort(key=lambda other: -other.stat().st_mtime)
        for other in [*outdated, *versions.difference(alike[: _SIGNATURES_KEPT - 1])]:
            other.unlink(missing_ok=True)


def _is_orphan(entry: Path, sources: Path) -> bool:
    module, kernel, *_ = entry.name.split(".")
    try:
        source = (sources / f"{module}.py").read_bytes()
    except FileNotFoundError:
        return True
    return not re.search(rb"def %b\b" % re.escape(kernel.encode()), source)


@cache
def _warn_once() -> None:
    logging.getLogger("overbook").warning(
        "Compiled code cannot be stored, so the next start compiles it again. "
        "Set NUMBA_CACHE_DIR to a folder that you may write to and that has room."
    )
