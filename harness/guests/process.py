"""Calling a user's function in a process of its own, to time and stop it from outside."""

import json
import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

import psutil

from harness.guests.pickled import Pickled
from harness.guests.problem import Problem
from harness.guests.sources import Sources
from scenarios.errors import NoScheduleFoundError

# A method is stopped this much after its time limit. The seconds cover what it imports as it runs.
_SPARE_SHARE, _SPARE_SECONDS = 0.25, 5.0
_SECONDS_TO_LOAD = 120.0  # Python, Overbook and the method's module, none of which is timed
_POLL_SECONDS = 0.1


class MethodError(NoScheduleFoundError):
    """A user's method raised, overran, or gave something other than an answer to its problem."""


@dataclass(frozen=True)
class Returned:
    """A schedule as its file would have it, not yet checked."""

    document: Any
    seconds: float
    cpu_seconds: float


def call(code: Sources | Pickled, problem: Problem, interrupt: threading.Event) -> Returned:
    """What the function gives for `problem`. Nothing that it started outlives the call."""
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "harness.guests.child"],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(_paths())},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        # Ctrl-C is for us to handle. Windows heeds the second of these, all others the first.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    ) as child:
        messages: SimpleQueue[tuple[float, dict[str, Any]]] = SimpleQueue()
        pipes = child.stdin, child.stdout, pickle.dumps((code, problem)), messages
        threading.Thread(target=_converse, args=pipes, daemon=True).start()
        try:
            return _watch(child, messages, problem.time_limit, interrupt)
        finally:
            end_family(child.pid)


def end_family(pid: int) -> None:
    """Kill a process that leads its own group, and all that it started."""
    with suppress(psutil.Error):
        for descendant in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                descendant.kill()
    with suppress(OSError):
        getattr(os, "killpg", os.kill)(pid, 9)


def _paths() -> list[str]:
    """Overbook's own packages come first, so no module of the user's hides one."""
    home = Path(__file__).resolve().parents[2]
    paths = [path for path in (Path(entry).resolve() for entry in sys.path) if path != home]
    # An installed Overbook is found anyway, and its folder must stay behind the standard library.
    return list(map(str, [home] * ("site-packages" not in home.parts) + paths))


def _converse(
    to_child: IO[bytes],
    from_child: IO[bytes],
    task: bytes,
    messages: SimpleQueue[tuple[float, dict[str, Any]]],
) -> None:
    """Each message is a line of JSON, and gets the time at which it came."""
    with suppress(OSError, ValueError):
        # Copies, because closing a pipe waits for a thread that is reading it.
        with os.fdopen(os.dup(to_child.fileno()), "wb") as sending:
            sending.write(task)
        with os.fdopen(os.dup(from_child.fileno()), "rb") as lines:
            for line in lines:
                messages.put((time.monotonic(), json.loads(line)))
    messages.put((time.monotonic(), {"gone": True}))


def _watch(
    child: subprocess.Popen[bytes],
    messages: SimpleQueue[tuple[float, dict[str, Any]]],
    time_limit: float,
    interrupt: threading.Event,
) -> Returned:
    began, allowed, is_called = time.monotonic(), _SECONDS_TO_LOAD, False
    seconds = cpu_seconds = 0.0
    while not interrupt.is_set():
        try:
            now, message = messages.get(timeout=_POLL_SECONDS)
        except Empty:
            now, message = time.monotonic(), {}
        began += message.get("compiled", 0.0)  # as for our own methods, this is off the clock
        if "schedule" in message:
            return Returned(message["schedule"], seconds, cpu_seconds)
        if "error" in message:
            raise MethodError(message["error"])
        if "gone" in message:
            raise MethodError(f"ended its process without an answer{_status(child)}.")
        if "called" in message:
            began, allowed = now, (1 + _SPARE_SHARE) * time_limit + _SPARE_SECONDS
            is_called = True
        elif "cpu_seconds" in message:
            seconds, cpu_seconds = max(0.0, now - began), message["cpu_seconds"]
            began, allowed, is_called = now, _SECONDS_TO_LOAD, False
        elif now - began > allowed and is_called:
            raise MethodError(
                f"overran the time limit of {time_limit:g} s, and was stopped after "
                f"{now - began:.1f} s. Let it return its best by `problem.time_limit`."
            )
        elif now - began > allowed:
            raise MethodError(
                f"was stopped after {allowed:g} s outside its function. Move the work from the "
                "module's top level into the function."
            )
    raise KeyboardInterrupt


def _status(child: subprocess.Popen[bytes]) -> str:
    try:
        status = child.wait(1)
    except subprocess.TimeoutExpired:
        return ""
    return f" (signal {-status})" if status < 0 else f" (exit status {status})"
