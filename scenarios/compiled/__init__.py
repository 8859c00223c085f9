"""Compiling hot loops: cached on disk, announced, and kept off the clock."""

import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from scenarios.compiled.cache import KernelCache
from scenarios.compiled.pipeline import LeanCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_SECONDS_BETWEEN_LINES = 2

_log = logging.getLogger("overbook")


def kernel(function: Function) -> Function:
    """Compile `function` with numba. It releases the GIL, so plain threads run it in parallel."""
    return _compile(function)


def in_place_kernel(function: Function) -> Function:
    """A kernel that creates no arrays. Without reference counting it compiles much sooner."""
    return _compile(function, _nrt=False, pipeline_class=LeanCompiler)


def inner_kernel(function: Function) -> Function:
    """A kernel that only other kernels call, and that creates no arrays.

    It skips reference counting, which would cost more than small functions do, and has no
    machine code but that within its callers.
    """
    return _compile(function, _nrt=False, no_cpython_wrapper=True, pipeline_class=LeanCompiler)


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(**options)(function)
    if compiled is not function:  # it is under NUMBA_DISABLE_JIT
        compiled._cache = _CacheOffTheClock(compiled)
    return cast(Function, compiled)


class _CacheOffTheClock(KernelCache):
    """Storing is part of compiling, though numba does not report it as such."""

    def save_overload(self, signature: Any, compiled: Any) -> None:
        _watch.stop_clock()
        try:
            super().save_overload(signature, compiled)
        finally:
            _watch.on_end(None)


class _CompileWatch(event.Listener):  # type: ignore[misc]
    """Adds up compile time. Numba compiles under one lock, so only nesting needs care."""

    def __init__(self) -> None:
        self.depth = 0
        self.functions = 0
        self.told = 0.0  # when the last line was logged
        # Seconds spent so far, and since when a compilation runs: one value, read by any thread.
        self.state: tuple[float, float | None] = (0.0, None)

    def on_start(self, _: object) -> None:
        now = time.perf_counter()
        if not self.functions:
            self.told = now
            _log.warning(
                "Compiling for this machine. This happens once and is not taken from time limits."
            )
        elif now > self.told + _SECONDS_BETWEEN_LINES:
            self.told = now
            _log.info(f"Compiling function {self.functions + 1}")
        self.functions += 1
        self.stop_clock()

    def stop_clock(self) -> None:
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


def is_compiling() -> bool:
    return _watch.depth > 0


def working_time() -> float:
    """Seconds on a monotonic clock that stands still while numba compiles."""
    spent, since = _watch.state  # `time.monotonic` would tick only every 16 ms on Windows
    return (time.perf_counter() if since is None else since) - spent
