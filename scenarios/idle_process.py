"""A second interpreter that uses the cores which the first leaves idle."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

# A search against the clock must not have to share its cores. What is urgent goes before the rest.
_NICENESS, _URGENT_NICENESS = 19, 12
_ON_WINDOWS = ("IDLE_PRIORITY_CLASS", "CREATE_NO_WINDOW")


@contextmanager
def idle_process(
    module: str,
    stdin: IO[bytes] | int,
    stdout: int = subprocess.DEVNULL,
    *,
    urgent: bool = False,
    **variables: str,
) -> Iterator[subprocess.Popen[bytes]]:
    """Run `module` until the block ends. It never loads the user's script.

    It may get no time at all, so nothing should wait for it.
    """
    variables["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
    variables["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads would spin
    process = subprocess.Popen(
        [sys.executable or "", "-Pm", module],
        stdin=stdin,
        stdout=stdout,
        stderr=subprocess.DEVNULL,
        env=os.environ | variables,
        creationflags=sum(getattr(subprocess, flag, 0) for flag in _ON_WINDOWS),
    )
    try:
        if sys.platform != "win32":
            with suppress(OSError):
                niceness = _URGENT_NICENESS if urgent else _NICENESS
                os.setpriority(os.PRIO_PROCESS, process.pid, niceness)
        yield process
    finally:
        process.kill()
        process.wait()
