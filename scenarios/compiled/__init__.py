"""Compiling hot loops: cached on disk, announced, and kept off the clock."""

import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from scenarios.compiled.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` with numba. It releases the GIL, so plain threads run it in parallel."""
    return _compile(function)


def inner_kernel(function: Function) -> Function:
    """A kernel that only other kernels call, and that creates no arrays.

    It skips reference counting, which would cost more than small functions do, and the wrappers
    for calls from Python, which take long to compile.
    """
    return _compile(function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy"}
    compiled = numba.njit(**options)(function)
    if compiled is not function:  # it is under NUMBA_DISABLE_JIT
        compiled._cache = KernelCache(compiled)
    return cast(Function, compiled)


class _CompileWatch(event.Listener):  # type: ignore[misc]
    """Adds up compile time. Numba compiles under one lock, so only nesting needs care."""

    def __init__(self) -> None:
        self.depth = 0
        self.announced = False
        # Seconds spent so far, and since when a compilation runs: one value, read by any thread.
        self.state: tuple[float, float | None] = (0.0, None)

    def on_start(self, _: object) -> None:
        if not self.announced:
            self.announced = True
            logging.getLogger("overbook").warning(
                "Compiling for this machine. This happens once and is not taken from time limits."
            )
        if self.depth == 0:
            self.state = (self.state[0], time.perf_counter())
        self.depth += 1

    def on_end(self, _: object) -> None:
        self.depth -= 1
        spent, since = self.state
        if self.depth == 0 and since is not None:
            self.state = (spent + time.perf_counter() - since, None)


_watch = _CompileWatch()
event.register("numba:compile", _watch)


def working_time() -> float:
    """Seconds on a monotonic clock that stands still while numba compiles."""
    spent, since = _watch.state  # `time.monotonic` would tick only every 16 ms on Windows
    return (time.perf_counter() if since is None else since) - spent
