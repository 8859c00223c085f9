"""Filling the cache from other processes, since numba compiles only one thing at a time.

Nobody waits for these processes. What they have not stored in time is compiled as it would be
without them, so they may fail or be killed at any moment.
"""

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pkgutil import resolve_name
from tempfile import TemporaryFile
from typing import NamedTuple

import numba

from scenarios.compiled.cache import KernelCache
from scenarios.compiled.signatures import Written, read_type
from scenarios.garbage import collecting_seldom
from scenarios.idle_process import idle_process

_MOST_PROCESSES = 6  # each takes some 300 MB, and with more the longest kernel sets the pace


class Call(NamedTuple):
    kernel: str  # as "module:name"
    arguments: Sequence[Written]


@contextmanager
def compiling_ahead(calls: Sequence[Call], cores: int) -> Iterator[None]:
    """`calls` are in the order of their use. The other processes start from the far end."""
    missing = [call for call in reversed(calls) if cores > 1 and _can_be_added(call)]
    count = min(cores - 1, _MOST_PROCESSES, len(missing))
    with ExitStack() as processes:
        for first in range(count):
            with suppress(OSError):
                _start(missing[first::count], processes)
        yield


def _can_be_added(call: Call) -> bool:
    try:
        cache: KernelCache = resolve_name(call.kernel)._cache
    except (ImportError, AttributeError):  # the list is outdated, or NUMBA_DISABLE_JIT is set
        return False
    return cache.awaits_entry()


def _start(calls: Sequence[Call], processes: ExitStack) -> None:
    with TemporaryFile() as orders:
        orders.write(json.dumps(calls).encode())
        orders.seek(0)
        folder = numba.config.CACHE_DIR
        process = idle_process(__name__, orders, urgent=True, NUMBA_CACHE_DIR=folder)
        processes.enter_context(process)


def _compile_all(calls: Sequence[Call]) -> None:
    for call in calls:
        with suppress(Exception):  # its first real use will tell what is wrong
            if _can_be_added(call):
                resolve_name(call.kernel).compile(tuple(map(read_type, call.arguments)))


if __name__ == "__main__":
    with collecting_seldom():
        _compile_all([Call(*call) for call in json.load(sys.stdin)])
