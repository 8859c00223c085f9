"""Running tasks on Dask. Tasks and results travel as values, so no disk is shared."""

import logging
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from dask.system import CPU_COUNT
from distributed import Client, KilledWorker
from distributed.comm.addressing import get_address_host_port
from distributed.utils import silence_logging_cmgr

from harness.progress import logger
from harness.sweep.local_cluster import local_cluster
from scenarios.cores import worker_count
from scenarios.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

_CONNECT_SECONDS = 15
_CHECK_SECONDS = 5
_RESTART_SECONDS = 120  # how long a local cluster may be without workers


@dataclass(frozen=True)
class Crash:
    """What comes back for a task that raised, or that took its workers down."""

    reason: str


@dataclass(frozen=True)
class Cluster:
    """A connection to a scheduler."""

    client: Any
    address: str
    local: bool

    def threads(self) -> int:
        """How many tasks can run at once right now."""
        try:
            return int(sum(self.client.nthreads().values()))
        except Exception as error:  # Dask has no one class for a closed connection
            raise self._lost() from error

    def run(
        self, function: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Iterator[tuple[Task, Result | Crash]]:
        """Each task with its result, as they finish. Dask gives a lost worker's task to another."""
        finished: SimpleQueue[Any] = SimpleQueue()
        running, ours = {}, version("overbook")
        for position, task in enumerate(tasks):
            # As bytes, so that the scheduler need not import the solvers, and so that a worker
            # that cannot import them reports it instead of shutting down.
            call = pickle.dumps(partial(function, task))
            future = self.client.submit(overbook_task, call, ours, pure=False, priority=-position)
            future.add_done_callback(finished.put)
            running[future.key] = task
        while running:
            future = self._next(finished)
            result = self._result(future)
            if isinstance(result, Crash) and not self.local:
                self._check_newcomers()
            yield running.pop(future.key), result
            future.release()

    def _next(self, finished: SimpleQueue[Any]) -> Any:
        vacant = 0  # checks in a row that found no worker
        while True:
            try:
                return finished.get(timeout=_CHECK_SECONDS)
            except Empty:
                vacant = 0 if self.threads() else vacant + 1
            if vacant == 1 and not self.local:
                logger.warning(f"{self.address} has no workers. Waiting for one to join.")
            if vacant * _CHECK_SECONDS > _RESTART_SECONDS and self.local:
                raise self._lost()

    def _result(self, future: Any) -> Any:
        try:
            return future.result()
        except KilledWorker as error:
            return Crash(
                f"{error.allowed_failures + 1} workers in a row died while running it, perhaps "
                "for lack of memory. Use fewer `workers`, or fewer cases."
            )
        except Exception as error:
            if future.status != "error":
                raise self._lost() from error
            return Crash(f"{type(error).__name__}: {error}")

    def _check_newcomers(self) -> None:
        """A worker that joined with another version fails its tasks. No task is to blame."""
        try:
            _check_installation(self.client, self.address)
        except OSError as error:
            raise self._lost() from error

    def _lost(self) -> InputError:
        return InputError(
            f"The Dask cluster at {self.address} was lost. Finished cells are stored: "
            "run the same command again to resume."
        )


@contextmanager
def open_cluster(scheduler: str | None, workers: int) -> Iterator[Cluster]:
    """Connect to `scheduler`, or else to a new local cluster of `workers` processes."""
    with ExitStack() as stack:
        address = stack.enter_context(local_cluster(workers)) if scheduler is None else scheduler
        stack.enter_context(silence_logging_cmgr(logging.CRITICAL))
        client = _connect(address)
        stack.callback(client.close)
        if scheduler is not None:
            _check_installation(client, address)
            _warn_of_threads(client)
        yield Cluster(client, address, local=scheduler is None)


def overbook_task(call: bytes, expected_version: str) -> Any:
    """What workers run. Dask's dashboard shows this name."""
    if (installed := version("overbook")) != expected_version:
        raise RuntimeError(f"a worker has Overbook {installed}, not {expected_version}")
    return pickle.loads(call)()


def local_workers(asked: int | None) -> int:
    """How many cells to run at once here: never more than there are cores for."""
    cores = min(worker_count(None), CPU_COUNT)  # Dask's count heeds a container's quota
    if asked is not None and worker_count(asked) > cores:
        logger.warning(f"`workers` is {asked}, but cells would share cores. Using {cores}.")
    return min(asked or cores, cores)


def _connect(address: str) -> Any:
    try:
        get_address_host_port(address)  # a client with a malformed address hangs as it closes
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"`scheduler` {address}: no Dask scheduler answers there ({error}). Give the address "
            "that `dask scheduler` printed, such as tcp://127.0.0.1:8786, or leave it out."
        ) from None


def _check_installation(client: Any, address: str) -> None:
    """Refuse a cluster whose results would not be this version's."""
    ours = version("overbook")
    found = client.run(version, "overbook", on_error="return")
    try:
        found["the scheduler"] = client.run_on_scheduler(version, "overbook")
    except ModuleNotFoundError as error:
        found["the scheduler"] = error
    for node, theirs in found.items():
        if theirs != ours and not isinstance(theirs, OSError):  # a worker may be just leaving
            has = f"Overbook {theirs}" if isinstance(theirs, str) else "no Overbook"
            raise InputError(
                f"`scheduler` {address}: {node} has {has}. "
                f"Install Overbook {ours} on the scheduler and on every worker."
            )


def _warn_of_threads(client: Any) -> None:
    if max(client.nthreads().values(), default=1) > 1:
        logger.warning(
            "Some workers have several threads, whose cells slow each other down. For fair "
            "times, start workers with --nthreads 1 and one process a core (--nworkers)."
        )
