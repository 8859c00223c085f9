import importlib
import os
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from scenarios.compiled import cache

SOURCES = {
    "constants": "import numpy as np\nSTEP = 1\nOFFSET = 0\nTABLE = np.array([0, 5])\nUNUSED = 0\n",
    "shapes": "from typing import NamedTuple\nclass Pair(NamedTuple):\n    a: int\n    b: int\n",
    "leaf": """
from scenarios.compiled import inner_kernel, kernel
from toy import constants
from toy.constants import STEP, TABLE
@inner_kernel
def leaf(x, extra=0):
    return x + STEP + constants.OFFSET + TABLE[0] + extra
""",
    "middle": """
from scenarios.compiled import inner_kernel
from toy.leaf import leaf
@inner_kernel
def middle(x):
    return leaf(x)
""",
    "top": """
from scenarios.compiled import kernel
from toy.middle import middle
@kernel
def top(pair):
    return middle(pair.a)
""",
}
CALL = "from toy.top import top; from toy.shapes import Pair; print(top(Pair(10, 20)))"


class Toy:
    """A package of three kernels that call one another."""

    def __init__(self, root):
        self.root, self.cache = root, root / "cache"
        (root / "toy").mkdir()
        for name, text in SOURCES.items():
            (root / "toy" / f"{name}.py").write_text(text)

    def edit(self, name, old, new):
        path = self.root / "toy" / f"{name}.py"
        before = path.stat()
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    def forget(self):
        for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
            del sys.modules[name]
        importlib.invalidate_caches()

    def start(self):
        """The result after a new import, and whether it came from the cache."""
        self.forget()
        top = importlib.import_module("toy.top").top
        return top(importlib.import_module("toy.shapes").Pair(10, 20)), bool(top.stats.cache_hits)

    def files(self):
        return sorted(path for path in self.cache.rglob("*") if path.is_file())

    def process(self, before=""):
        paths = os.pathsep.join([str(self.root), str(Path(cache.__file__).parents[2])])
        environment = os.environ | {"NUMBA_CACHE_DIR": str(self.cache), "PYTHONPATH": paths}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen([sys.executable, "-Bc", before + CALL], env=environment, **pipes)


@pytest.fixture
def toy(tmp_path, monkeypatch):
    toy = Toy(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(toy.cache))
    yield toy
    toy.forget()


@pytest.mark.parametrize(
    ("file", "old", "new", "result"),
    [
        ("leaf", "x + STEP", "x - STEP", 9),
        ("leaf", "extra=0", "extra=7", 18),
        ("leaf", "@inner_kernel", "@kernel", 11),
        ("constants", "STEP = 1", "STEP = 2", 12),
        ("constants", "OFFSET = 0", "OFFSET = 3", 14),
        ("constants", "[0, 5]", "[5, 0]", 16),
        ("shapes", "a: int\n    b", "b: int\n    a", 21),
    ],
)
def test_a_change_in_another_file_is_compiled_in(toy, file, old, new, result):
    assert toy.start() == (11, False)
    toy.edit(file, old, new)
    assert toy.start() == (result, False)
    assert toy.start() == (result, True)


def test_other_edits_compile_nothing_but_another_library_does(toy, monkeypatch):
    toy.start()
    toy.edit("constants", "UNUSED = 0", "UNUSED = 1")
    toy.edit("leaf", "@inner_kernel", "# A remark.\n@inner_kernel")
    assert toy.start() == (11, True)
    monkeypatch.setattr("numpy.__version__", "99.0")
    assert toy.start() == (11, False)


def test_entries_of_changed_and_vanished_kernels_are_dropped(toy):
    toy.start()
    folder = toy.files()[0].parent
    (folder / "top.top-4.py311.nbi").write_bytes(b"numba's own index")
    (folder / "killed.kernel-draft").touch()
    os.utime(folder / "killed.kernel-draft", (0, 0))
    (toy.root / "toy/middle.py").rename(toy.root / "toy/centre.py")
    toy.edit("top", "toy.middle", "toy.centre")
    toy.edit("leaf", "def leaf", "def tip")
    toy.edit("centre", "import leaf", "import tip as leaf")
    toy.edit("shapes", "class Pair", "class Couple")
    toy.edit("shapes", "b: int\n", "b: int\nPair = Couple\n")
    assert toy.start() == (11, False)
    kept = [path.name.split(".")[:2] for path in toy.files()]
    assert kept == [["centre", "middle"], ["leaf", "tip"], ["top", "top"]]


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda whole: whole[:-99], lambda whole: whole[:999] + b"ruin" + whole[1003:]],
)
def test_a_damaged_entry_is_rebuilt(toy, damage):
    toy.start()
    for path in toy.files():
        path.write_bytes(damage(path.read_bytes()))
    assert toy.start() == (11, False)
    assert toy.start() == (11, True)


def test_a_constant_changed_in_a_running_program_does_not_spoil_the_cache(toy):
    toy.start()
    toy.edit("top", "pair.a", "pair.b")
    toy.forget()
    importlib.import_module("toy.middle").middle.compile((numba.int64,))
    importlib.import_module("toy.leaf").STEP = 5
    importlib.import_module("toy.top").top(importlib.import_module("toy.shapes").Pair(0.5, 0.5))
    toy.forget()
    top = importlib.import_module("toy.top").top
    assert top(importlib.import_module("toy.shapes").Pair(0.5, 0.5)) == 1.5


def test_no_writable_folder_is_no_error(toy, monkeypatch, caplog):
    def refuse(_):
        raise PermissionError

    cache._warn_once.cache_clear()
    monkeypatch.setattr("numba.core.caching._CacheLocator.ensure_cache_path", refuse)
    assert toy.start() == (11, False)
    assert caplog.text.count("NUMBA_CACHE_DIR") == 1


def test_a_full_disk_is_no_error(toy):
    pytest.importorskip("resource")
    process = toy.process("import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (99, 99)); ")
    output, errors = process.communicate()
    assert (output, process.returncode, toy.files()) == ("11\n", 0, [])
    assert "NUMBA_CACHE_DIR" in errors


def test_processes_fill_one_cache_at_once_and_others_use_it(toy):
    for process in [toy.process(), toy.process()]:
        assert process.communicate()[0] == "11\n"
    assert len(toy.files()) == 3
    assert toy.start() == (11, True)
