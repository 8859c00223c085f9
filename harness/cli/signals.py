"""Taking `kill`, a batch system's time-out and a closed terminal for Ctrl-C."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType

_REQUESTS_TO_END = ("SIGTERM", "SIGHUP", "SIGBREAK")  # no system has all three
# `timeout`, shells and service managers signal twice in a row. That is no second Ctrl-C.
_ECHO_SECONDS = 5


@contextmanager
def ending_like_ctrl_c() -> Iterator[None]:
    """A signal that is ignored, as under `nohup`, or that has a handler, stays as it is."""
    first: float | None = None

    def on_request(_: int, frame: FrameType | None) -> None:
        nonlocal first
        if first is None:
            first = time.monotonic()
        elif time.monotonic() - first < _ECHO_SECONDS:
            return
        on_ctrl_c = signal.getsignal(signal.SIGINT)
        if not callable(on_ctrl_c):  # a script's background jobs ignore Ctrl-C
            raise KeyboardInterrupt
        on_ctrl_c(signal.SIGINT, frame)

    with ExitStack() as handlers:
        if threading.current_thread() is threading.main_thread():
            for number in (getattr(signal, name, None) for name in _REQUESTS_TO_END):
                if number and signal.getsignal(number) == signal.SIG_DFL:
                    handlers.callback(signal.signal, number, signal.signal(number, on_request))
        yield
