"""Waiting for an answer: wall times beside the first release's, and Python's own."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.release import ROOT, release_tree

_OVERBOOK = ["-m", "overbook"]
_LIGHT = {
    "python -c pass": ["-c", "pass"],
    "overbook --help": [*_OVERBOOK, "--help"],
    "import overbook": ["-c", "import overbook"],
    "overbook show repair-shop": [*_OVERBOOK, "show", "repair-shop"],
}
_METHODS = [f"--method={name}" for name in ("baseline", "decomposed", "integrated")]
_RUN = [*_OVERBOOK, "run", "bpic17w", "--cases=50", "--time-limit=1", *_METHODS]
_SMALL = ROOT / "tests" / "fixtures" / "examples" / "shared-second-repair.json"


def measure(quick: bool) -> Iterator[dict[str, object]]:
    """`quick` leaves out the runs, of which the first take minutes."""
    for name, arguments in _LIGHT.items():
        seconds = min(_wall_time(ROOT, arguments) for _ in range(1 if quick else 5))
        yield {"command": name, "seconds": round(seconds, 2), "release": None, "ratio": None}
    if quick:
        return
    release = release_tree()
    trees = [ROOT, *filter(None, [release])]
    with TemporaryDirectory() as scratch:
        caches = {tree: Path(scratch, f"cache-{place}") for place, tree in enumerate(trees)}

        def row(name: str, arguments: Sequence[str], repeats: int) -> dict[str, object]:
            rounds = [[once(tree, arguments) for tree in trees] for _ in range(repeats)]
            ours, *theirs = map(min, zip(*rounds, strict=True))
            found: dict[str, object] = {"command": name, "seconds": round(ours, 2)}
            for seconds in theirs:
                found |= {"release": round(seconds, 2), "ratio": round(ours / seconds, 2)}
            return found

        def once(tree: Path, arguments: Sequence[str]) -> float:
            output = ["-o", f"{caches[tree]}-out"] if arguments is _RUN else []
            return _wall_time(tree, [*arguments, *output], NUMBA_CACHE_DIR=str(caches[tree]))

        for tree in trees:  # as after an installation, Python's bytecode is there
            _wall_time(tree, ["-m", "compileall", "-q", "-x", r"\.venv|out/|tests", "."])
        yield row("first run, nothing compiled", _RUN, 1)
        yield row("the same again", _RUN, 2)
        yield row(f"validate {_SMALL.name}", [*_OVERBOOK, "validate", str(_SMALL)], 5)


def _wall_time(tree: Path, arguments: Sequence[str], **variables: str) -> float:
    command, environment = [sys.executable, *arguments], os.environ | {"PYTHONPATH": str(tree)}
    began = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, cwd=tree, env=environment | variables)
    return time.perf_counter() - began
