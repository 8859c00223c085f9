import importlib
import subprocess
import sys

import numba
import numpy as np
import pytest

from scenarios.compiled.ahead import Call, compiling_ahead
from scenarios.compiled.signatures import read_type, written_type
from simulator.waiting.tables import BOOKING, Windows

SOURCE = """
from scenarios.compiled import in_place_kernel
@in_place_kernel
def double(values):
    values[0] *= 2
"""
CALLS = [Call("early:double", ["int64 1 C"])]


@pytest.fixture
def started(tmp_path, monkeypatch):
    (tmp_path / "early.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    processes, start = [], subprocess.Popen

    def noting(*arguments, **keywords):
        processes.append(start(*arguments, **keywords))
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", noting)
    yield processes
    sys.modules.pop("early", None)


def test_what_another_process_compiled_is_loaded_and_needs_no_further_one(started):
    with compiling_ahead(CALLS, cores=4):
        assert [process.wait() for process in started] == [0]
    with compiling_ahead(CALLS, cores=4):
        assert len(started) == 1
    double, values = importlib.import_module("early").double, np.array([21])
    double(values)
    assert values[0] == 42
    assert double.stats.cache_hits


def test_ctrl_c_leaves_no_process(started):
    with pytest.raises(KeyboardInterrupt), compiling_ahead(CALLS, cores=2):
        raise KeyboardInterrupt
    assert started[0].returncode not in (None, 0)


def test_none_starts_on_one_core_or_without_a_folder(started, monkeypatch):
    def refuse(_):
        raise PermissionError

    with compiling_ahead(CALLS, cores=1):
        monkeypatch.setattr("numba.core.caching._CacheLocator.ensure_cache_path", refuse)
    with compiling_ahead(CALLS, cores=2):
        assert not started


def test_a_missing_interpreter_or_kernel_is_no_error(started, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    with compiling_ahead([*CALLS, Call("early:gone", []), Call("gone:double", [])], cores=2):
        assert not started


def test_types_come_back_as_they_were_written():
    square, fixed = np.zeros((3, 3)), np.zeros(3, np.uint64)
    fixed.flags.writeable = False
    arrays = [square, square.T, square[:, 1], fixed, np.zeros(2, BOOKING)]
    for kind in map(numba.typeof, [1, 0.5, True, *arrays, Windows.of([((1, 2),)])]):
        assert read_type(written_type(kind)) == kind
