"""Work done in another process, while a job is busy with other things.

It is for work that gives the same wherever it is done. Nobody waits for the other process: what
has not arrived in time is made where it is needed.
"""

import os
import pickle
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from importlib import import_module
from io import BytesIO
from queue import SimpleQueue
from subprocess import PIPE
from threading import Thread
from typing import IO, Any

from scenarios.garbage import collecting_seldom
from scenarios.idle_process import idle_process


class Aside:
    """Its process lives from `start` until the given stack is closed."""

    def __init__(self) -> None:
        self._results: dict[str, dict[Any, Any]] = {}
        self._orders: IO[bytes] | None = None
        # One pickler for all orders, so that what they share is sent once and stays one object.
        self._pickled = BytesIO()
        self._pickler = pickle.Pickler(self._pickled)

    def start(self, until: ExitStack, modules: Sequence[str] = ()) -> None:
        """It begins by importing the `modules` that its orders will need."""
        with suppress(OSError):
            pipes = until.enter_context(ExitStack())  # closed last, when both threads have ended
            self._writing = until.enter_context(ThreadPoolExecutor(1))
            reading = until.enter_context(ThreadPoolExecutor(1))
            process = until.enter_context(idle_process(__name__, PIPE, PIPE))
            assert process.stdin and process.stdout
            pipes.callback(_close, process.stdin, process.stdout)
            reading.submit(self._receive, process.stdout)
            self._orders = process.stdin
            self.order("modules", _import_each, modules)

    def order(
        self, name: str, work: Callable[..., Iterator[tuple[Any, Any]]], *arguments: Any
    ) -> None:
        """`work` yields keys with their values. Orders are done in turn."""
        self._results[name] = {}
        self._send(name, (work, arguments))

    def has_order(self, name: str) -> bool:
        return name in self._results

    def results(self, name: str) -> dict[Any, Any]:
        """It goes on filling until it is cancelled."""
        return self._results.get(name, {})

    def cancel(self, name: str) -> None:
        self._send(name, None)

    def _send(self, *message: Any) -> None:
        if self._orders:
            try:
                self._pickler.dump(message)
            except (pickle.PicklingError, AttributeError, TypeError, RecursionError):
                self._orders = None  # the two sides no longer agree on what has been sent
                return
            self._writing.submit(self._orders.write, self._pickled.getvalue())
            self._writing.submit(self._orders.flush)
            self._pickled.seek(0)
            self._pickled.truncate()

    def _receive(self, answers: IO[bytes]) -> None:
        with suppress(EOFError):
            while True:
                name, key, value = pickle.load(answers)
                self._results[name][key] = value


def _import_each(modules: Sequence[str]) -> Iterator[tuple[str, bool]]:
    return ((name, bool(import_module(name))) for name in modules)


def _close(*pipes: IO[bytes]) -> None:
    for pipe in pipes:
        with suppress(OSError):  # its reader is gone
            pipe.close()


def _serve() -> None:
    orders: SimpleQueue[tuple[str, Any]] = SimpleQueue()
    cancelled: set[str] = set()

    def listen() -> None:
        unpickler = pickle.Unpickler(sys.stdin.buffer)
        try:
            while True:
                name, order = unpickler.load()
                if order:
                    orders.put((name, order))
                else:
                    cancelled.add(name)
        finally:
            os._exit(0)  # the job is gone

    Thread(target=listen, daemon=True).start()
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    while True:
        name, (work, arguments) = orders.get()
        with suppress(Exception):  # the job will meet the same fault, and can tell of it
            found = work(*arguments)
            while name not in cancelled and (pair := next(found, None)):
                answers.write(pickle.dumps((name, *pair)))
                answers.flush()


if __name__ == "__main__":
    with collecting_seldom():
        _serve()
