"""A Dask cluster on this machine that lives exactly as long as the process that asked for it.

It runs in a process of its own. Dask's workers import their parent's main module again, which
would rerun a user's script; and Dask's settings, log lines and signals stay out of ours.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import dask
import psutil
from distributed import LocalCluster

from scenarios.errors import InputError

_LOOPBACK = "127.0.0.1"
_SETTINGS: dict[str, object] = {
    # A cell that is merely waiting on a worker must not share the blame when that worker dies.
    "distributed.scheduler.worker-saturation": 1.0,
    # A long computation that holds the interpreter is not a dead worker.
    "distributed.scheduler.worker-ttl": None,
    # A solver's memory cannot be spilled, so a worker paused for it would never resume.
    "distributed.worker.memory.target": False,
    "distributed.worker.memory.spill": False,
    "distributed.worker.memory.pause": False,
    # These would take time from the solvers, or offer pages that nobody asked for.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.tick.interval": "1s",
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}


@contextmanager
def local_cluster(workers: int) -> Iterator[str]:
    """Start `workers` processes of one thread each, and yield their scheduler's address."""
    with (
        tempfile.TemporaryFile("w+", errors="replace") as log,
        subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(workers)],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(str(Path(p)) for p in sys.path)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
            # Ctrl-C is for us to handle. Windows heeds the second of these, all others the first.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        ) as keeper,
    ):
        assert keeper.stdout is not None
        address = keeper.stdout.readline().strip()
        if not address:
            log.seek(0)
            cause = log.read().strip().rpartition("\n")[2]
            raise InputError(
                f"The local Dask cluster did not start ({cause}). Check that the temporary "
                "folder has room, or give `scheduler=ADDRESS`."
            )
        yield address


def _keep(workers: int, scratch: str) -> None:
    """Run the cluster until standard input closes, as it does however the parent ends."""
    dask.config.set(_SETTINGS | {"temporary-directory": scratch})
    # Workers inherit standard output, and nobody reads it after the address.
    announcement = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    # On Windows, a worker that inherited the pipe would hang in starting while we read from it.
    lifeline = os.dup(sys.stdin.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    cluster = LocalCluster(  # type: ignore[no-untyped-call]
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host=_LOOPBACK,
        dashboard_address=f"{_LOOPBACK}:0",  # Dask binds this port even without a dashboard
        scheduler_kwargs={"dashboard": False},
    )
    with suppress(BrokenPipeError):
        print(cluster.scheduler_address, file=announcement, flush=True)
    os.read(lifeline, 1)
    # An orderly shutdown would wait for running cells, whose results nobody wants any more.
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            child.kill()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="overbook-dask-", ignore_cleanup_errors=True) as folder:
        _keep(int(sys.argv[1]), folder)
    os._exit(0)  # before Dask starts new workers in their place
