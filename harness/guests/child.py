"""The process in which a user's function runs. It reports to `process.call` in lines of JSON."""

import json
import logging
import os
import pickle
import sys
import threading
import time
import traceback
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from types import CodeType
from typing import IO, Any

from harness.guests.modules import OUR_PACKAGES, is_library
from harness.guests.process import MethodError, end_family
from scenarios.compiled import working_time
from scenarios.errors import InputError
from scenarios.files.documents import FORMAT_VERSION, header
from scenarios.files.schedule_file import schedule_to_json
from scenarios.files.values import as_json, checked_schedule
from scenarios.schedule import Schedule

_SECONDS_BETWEEN_REPORTS = 0.5


class _Channel:
    def __init__(self, pipe: IO[str]) -> None:
        self._pipe, self._lock = pipe, threading.Lock()
        self._reported = time.monotonic() - working_time()

    def send(self, **message: Any) -> None:
        """Every message says how long numba has compiled since the last."""
        with self._lock:
            compiled = time.monotonic() - working_time()
            line = json.dumps(message | {"compiled": compiled - self._reported})
            print(line, file=self._pipe, flush=True)
            self._reported = compiled

    def keep_in_touch(self) -> None:
        """Until nobody listens any more, however the parent ended."""
        with suppress(OSError):
            while True:
                time.sleep(_SECONDS_BETWEEN_REPORTS)
                self.send()
        end_family(os.getpid())


def main() -> None:
    code, problem = pickle.load(sys.stdin.buffer)
    channel = _Channel(os.fdopen(os.dup(sys.stdout.fileno()), "w"))
    # What the function prints must not get among the messages, nor may it wait for input.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    logging.getLogger("overbook").setLevel(logging.ERROR)
    threading.Thread(target=channel.keep_in_touch, daemon=True).start()
    for package in OUR_PACKAGES:  # before the user's folder, which may have such names, is searched
        import_module(package)
    try:
        function = code.load()
        if code.mentions("solve"):  # loading our solvers is not the function's work
            import solvers.methods.integrated  # noqa: F401
        began = _cpu_seconds()
        channel.send(called=True)
        answer = function(problem)
        channel.send(cpu_seconds=_cpu_seconds() - began)
        last = {"schedule": _document(answer)}
    except MethodError as error:
        last = {"error": str(error)}
    except BaseException as error:  # even a call of sys.exit only fails the method
        last = {"error": _described(error)}
    sys.stdout.flush()
    channel.send(**last)


def _cpu_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _document(answer: Any) -> Any:
    answer = getattr(answer, "schedule", answer)
    try:
        if isinstance(answer, Schedule):
            return schedule_to_json(checked_schedule(answer))
        if isinstance(answer, Mapping):
            return json.loads(json.dumps(header("schedule", FORMAT_VERSION) | as_json(answer)))
    except (InputError, TypeError, ValueError) as error:
        raise MethodError(f"returned an illegal schedule: {error}") from None
    found = "None" if answer is None else f"a {type(answer).__name__}"
    raise MethodError(
        f"returned {found}. Return a Schedule, a Solution or the schedule file's dictionary."
    )


def _described(error: BaseException) -> str:
    """With the last place in the user's own code."""
    places = [
        f" ({_place(frame.f_code)}, line {line})"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals is not globals()
        and not frame.f_code.co_filename.startswith("<frozen")
        and not is_library(frame.f_globals.get("__name__", ""), frame.f_code.co_filename)
    ]
    text = f": {error}" if str(error) else ""
    return f"raised {type(error).__name__}{text}{''.join(places[-1:])}"


def _place(code: CodeType) -> str:
    """A function that came as a pickle has no file."""
    return f"in {code.co_name}" if code.co_filename.startswith("<") else code.co_filename


if __name__ == "__main__":
    main()
