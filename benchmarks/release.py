"""The first release as a peer: its source comes from git, and runs in this environment."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path
from tempfile import mkdtemp

COMMIT = "7f3dc0c"
ROOT = Path(__file__).parents[1]


def release_tree() -> Path | None:
    """None in a copy without the history. The tree is kept, and with it its compiled code."""
    tree = ROOT / "out" / f"release-{COMMIT}"
    if not tree.is_dir():
        try:
            archive = subprocess.check_output(["git", "archive", COMMIT], cwd=ROOT)
        except (OSError, subprocess.CalledProcessError):
            return None
        tree.parent.mkdir(exist_ok=True)
        unfinished = Path(mkdtemp(dir=tree.parent))
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(unfinished, filter="data")
        unfinished.rename(tree)
    return tree


def python_in(tree: Path, *arguments: str) -> str:
    """What Python prints when it finds Overbook in `tree`."""
    environment = os.environ | {"PYTHONPATH": str(tree)}
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, cwd=tree, env=environment, text=True)
