"""Start-up: the least of several wall times, beside Python's own."""

import subprocess
import sys
import time
from collections.abc import Iterator

_COMMANDS = {
    "python -c pass": ["-c", "pass"],
    "overbook --help": ["-m", "overbook", "--help"],
    "import overbook": ["-c", "import overbook"],
    "overbook show repair-shop": ["-m", "overbook", "show", "repair-shop"],
}


def measure(quick: bool) -> Iterator[dict[str, object]]:
    for name, arguments in _COMMANDS.items():
        seconds = min(_wall_time(arguments) for _ in range(1 if quick else 5))
        yield {"command": name, "seconds": round(seconds, 2)}


def _wall_time(arguments: list[str]) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - began
