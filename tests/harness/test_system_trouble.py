"""Signals, full disks, closed pipes and scarce memory."""

import errno
import gc
import json
import os
import signal
import subprocess
import sys
import tracemalloc
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZipFile

import pytest

import overbook as library
from harness.cli import main, signals
from harness.commands import show
from harness.job import steps
from scenarios.errors import InputError
from scenarios.files import atomic, text
from solvers import solve as solver
from tests.support.command_line import overbook
from tests.support.paths import FIXTURES, ROOT

resource = pytest.importorskip("resource", reason="needs POSIX")
pytestmark = pytest.mark.usefixtures("folder")

SCHEDULE = FIXTURES / "version-1" / "clinic-schedule.json"
needs_full_device = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")


def handlers():
    return [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)]


@contextmanager
def handling(number, handler):
    previous = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, previous)


def before(monkeypatch, owner, name, action):
    original = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: (action(), original(*given))[1])


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_request_to_end_saves_the_best_so_far_even_if_it_comes_twice(monkeypatch, number):
    before(monkeypatch, solver, "_answer", lambda: [signal.raise_signal(number) for _ in "12"])
    with handling(number, signal.SIG_DFL):
        expected = handlers()
        line = "solve repair-shop --method decomposed -o plan.json --time-limit 600 --json"
        solved = overbook(line, status=130).json
        assert handlers() == expected
    assert library.read_schedule("plan.json").makespan == solved["makespan"]


def test_a_run_that_is_ended_between_two_solves_keeps_the_first(monkeypatch):
    before(monkeypatch, steps, "validate", lambda: signal.raise_signal(signal.SIGTERM))
    with handling(signal.SIGINT, signal.SIG_IGN):  # as in a script's background job
        overbook("run repair-shop --cases 1 --time-limit 1 -o out", status=130)
    assert library.read_schedule("out/decomposed/schedule.json").cases


def test_nohup_is_heeded():
    with handling(signal.SIGHUP, signal.SIG_IGN), signals.ending_like_ctrl_c():
        assert signal.getsignal(signal.SIGHUP) == signal.SIG_IGN


def test_the_library_leaves_a_programs_sigterm_alone(monkeypatch):
    expected, seen = handlers(), []
    before(monkeypatch, solver, "_answer", lambda: seen.extend(handlers()))
    library.solve("repair-shop", cases=1, method="baseline")
    assert (seen[1:], handlers()) == (expected[1:], expected)


def program(*words, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-m", "overbook", *words]
    return subprocess.run(command, env=environment, text=True, **streams)


@needs_full_device
@pytest.mark.parametrize("words", [["--help"], ["show", "repair-shop", "--json"]])
def test_a_full_standard_output_is_an_error_of_one_line(words):
    with Path("/dev/full").open("wb") as full:
        done = program(*words, stdout=full)
    assert done.returncode == 2
    assert done.stderr.startswith("Error: Standard output cannot be written (No space")
    assert done.stderr.count("\n") == 1


def test_a_reader_that_has_gone_is_no_error():
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        done = program("--help", stdout=pipe)
    assert (done.returncode, done.stderr) == (0, "")


@needs_full_device
@pytest.mark.parametrize("closed", [False, True])
def test_the_work_is_done_without_standard_error(folder, closed):
    with Path("/dev/full").open("wb") as full:
        closing = (lambda: os.close(2)) if closed else None
        words = ("export", SCHEDULE, "-o", "runs.xes", "--json")
        done = program(*words, stderr=full, preexec_fn=closing)
    assert done.returncode == 0
    assert (folder / "runs.xes").read_text("utf-8").count("<event>") == json.loads(done.stdout)[
        "count"
    ]


@contextmanager
def room_for(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("name", ["a.xlsx", "a.csv", "a.xes", "a.xes.gz", "a.csv.gz", "a.ptml"])
def test_an_export_that_does_not_fit_leaves_the_old_file(folder, name):
    schedule, path = library.read_schedule(SCHEDULE), folder / "out" / name
    library.export(schedule, path)
    whole = path.read_bytes()
    for size in (0, len(whole) // 2, len(whole) - 50):
        with pytest.raises(InputError, match=f"{name}: cannot be written"), room_for(size):
            library.export(schedule, path)
        assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], whole)
    gc.collect()


def test_a_sheet_that_lacks_its_last_bytes_is_not_saved(folder):
    library.export(SCHEDULE, "whole.xlsx")
    with ZipFile("whole.xlsx") as archive:
        size = archive.getinfo("xl/worksheets/sheet1.xml").file_size
    with pytest.raises(InputError, match="temporary folder"), room_for(size - 5):
        library.export(SCHEDULE, "short.xlsx")
    assert not (folder / "short.xlsx").exists()


def fail_with(error):
    def fail(*_, **__):
        raise error

    return fail


def test_a_librarys_failure_to_write_is_a_message(monkeypatch):
    monkeypatch.setattr(show, "show", fail_with(OSError(errno.ENOSPC, "No space left")))
    assert "No space left. Check" in overbook("show repair-shop --json", status=2).json["error"]


def test_an_unexpected_end_of_file_is_not_taken_for_ctrl_c(monkeypatch):
    monkeypatch.setattr(show, "show", fail_with(EOFError()))
    with pytest.raises(EOFError):
        main.main(["show", "repair-shop"])


def test_a_file_that_windows_holds_open_is_waited_for(folder, monkeypatch):
    def replace(draft, final):
        if next(is_held):
            raise PermissionError(errno.EACCES, "Access is denied")
        draft.rename(final)

    monkeypatch.setattr(atomic, "_PAUSES_FOR_READERS", (0, 0))
    monkeypatch.setattr(atomic.Path, "replace", replace)
    is_held = iter([True, True, False, True, True, True])
    atomic.write_text("a.txt", "first")
    with pytest.raises(InputError, match="another program has it open"):
        atomic.write_text("a.txt", "second")
    assert (folder / "a.txt").read_text("utf-8") == "first"


def test_reading_a_small_file_reserves_little_memory():
    tracemalloc.start()
    try:
        text.read_text(SCHEDULE)
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()


def test_an_endless_stream_is_refused_at_the_limit(monkeypatch):
    monkeypatch.setattr(text, "MAX_DOCUMENT_BYTES", 2**21)
    with pytest.raises(InputError, match="over the limit of 2 MiB"):
        text.read_text("/dev/zero")
