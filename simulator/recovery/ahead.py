"""Making the slow runs of recovery in another process, while a job is busy with other things.

A run depends only on its number, so it is the same wherever it is made. The other process starts
from the last. Nobody waits for it: what has not arrived is made where it is needed.
"""

import os
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from io import BytesIO
from queue import SimpleQueue
from subprocess import PIPE
from threading import Thread
from typing import IO, Any

from scenarios.garbage import collecting_seldom
from scenarios.idle_process import idle_process
from scenarios.schedule import Schedule
from simulator.draws import draw_runs
from simulator.options import SimulationOptions
from simulator.recovery.cost import Row, row_maker


class RecoveryAhead:
    """Its process lives from `start` until the given stack is closed."""

    def __init__(self) -> None:
        self._rows: dict[str, dict[int, Row]] = {}
        self._orders: IO[bytes] | None = None
        # One pickler for all orders, so that their schedules still share `Process` objects.
        self._pickled = BytesIO()
        self._pickler = pickle.Pickler(self._pickled)

    def start(self, until: ExitStack) -> None:
        with suppress(OSError):
            pipes = until.enter_context(ExitStack())  # closed last, when both threads have ended
            self._writing = until.enter_context(ThreadPoolExecutor(1))
            reading = until.enter_context(ThreadPoolExecutor(1))
            process = until.enter_context(idle_process(__name__, PIPE, PIPE))
            assert process.stdin and process.stdout
            pipes.callback(_close, process.stdin, process.stdout)
            reading.submit(self._receive, process.stdout)
            self._orders = process.stdin

    def order(self, name: str, schedule: Schedule, runs: int, options: SimulationOptions) -> None:
        self._rows[name] = {}
        self._send(name, (schedule, runs, options))

    def rows(self, name: str) -> dict[int, Row]:
        """By run. It goes on filling until it is cancelled."""
        return self._rows.get(name, {})

    def cancel(self, name: str) -> None:
        self._send(name, None)

    def _send(self, *message: Any) -> None:
        if self._orders:
            self._pickler.dump(message)
            self._writing.submit(self._orders.write, self._pickled.getvalue())
            self._writing.submit(self._orders.flush)
            self._pickled.seek(0)
            self._pickled.truncate()

    def _receive(self, answers: IO[bytes]) -> None:
        with suppress(EOFError):
            while True:
                name, run, row = pickle.load(answers)
                self._rows[name][run] = row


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
    while True:
        name, (schedule, runs, options) = orders.get()
        make = row_maker(schedule, options)
        drawn = list(draw_runs(schedule.processes, options.seed, range(runs)))
        while drawn and name not in cancelled:
            run = len(drawn) - 1
            pickle.dump((name, run, make(run, drawn.pop())), sys.stdout.buffer)
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    with collecting_seldom():
        _serve()
