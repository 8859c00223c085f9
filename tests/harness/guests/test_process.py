"""Finding users' functions, and running them in real processes."""

import os
import shutil
import subprocess
import sys
import threading
from dataclasses import replace
from functools import cache, partial

import psutil
import pytest

import overbook
from harness.guests import process
from harness.guests.guest import find_methods
from harness.guests.pickled import Pickled
from harness.guests.process import MethodError
from harness.guests.sources import Sources
from tests.support.paths import ROOT

PROBLEM = replace(overbook.Problem.of("repair-shop", cases=2), time_limit=0.1)


def written(folder, **modules):
    for name, text in modules.items():
        path = folder / f"{name.replace('__', '/')}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return folder


def call(code):
    return process.call(code, PROBLEM, threading.Event())


def test_a_run_has_guests_beside_ours_and_ranks_a_miss_last(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "harness" / "studies", tmp_path / "examples"))

    def stingy(problem):
        from list_scheduler import first_fit

        print("talking to myself")
        return first_fit(replace(problem, target=0.3))

    monkeypatch.syspath_prepend(tmp_path / "examples")
    methods = ["baseline", "list_scheduler:first_fit", stingy]
    run = overbook.run("service-desk", "out", cases=1, method=methods, runs=50_000, stress=False)
    _, honest, cheap = run.solutions
    assert cheap.endswith(":stingy")
    assert run.solutions[cheap].makespan < run.solutions[honest].makespan
    assert (run.best, run.validations[cheap].target_verdict) == (honest, "missed")
    assert len(run.comparison.differences) == 3
    stored = overbook.read_schedule("out/list_scheduler.first_fit/schedule.json")
    assert stored == overbook.report("out").solutions[honest].schedule


def test_the_sources_travel_and_an_error_has_its_place(tmp_path):
    folder = written(
        tmp_path / "own",
        reports="",
        solvers="import overbook, kit.tools\ndef go(p): kit.tools.fail(len(p.cases))",
        kit__tools="from . import words\n\ndef fail(n):\n    raise KeyError(words.NO * n)\n",
        kit__words="NO = 'no'",
    )
    code = Sources.find("solvers:go", folder)
    shutil.rmtree(folder / "kit")
    with pytest.raises(MethodError, match=r"raised KeyError: 'nono' \(.*tools.py, line 4\)"):
        call(code)


def test_one_that_overruns_is_stopped_with_all_that_it_started(tmp_path, monkeypatch):
    monkeypatch.setattr(process, "_SPARE_SECONDS", 1.0)
    note = tmp_path / "pid"

    def endless(problem):
        helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        note.write_text(str(helper.pid))
        threading.Event().wait()

    with pytest.raises(MethodError, match=r"overran the time limit of 0\.1 s"):
        call(Pickled.of(endless))
    pid = int(note.read_text())
    _, alive = psutil.wait_procs([p for p in psutil.process_iter() if p.pid == pid], timeout=5)
    assert all(helper.status() == psutil.STATUS_ZOMBIE for helper in alive)


def test_one_that_ends_its_process_only_fails():
    @cache
    def count(n):
        return n and 1 + count(n - 1)

    with pytest.raises(MethodError, match=r"without an answer \(exit status 7\)"):
        call(Pickled.of(lambda problem: os._exit(count(7))))


@pytest.mark.parametrize(
    ("reference", "message"),
    [
        ("mien:go", "no module 'mien' .* Did you mean 'mine'"),
        ("mine:goo", "has no function 'goo'. Did you mean 'go'"),
        ("sub/mine.py:go", "with no folder"),
        ("solvers.solve:solve", "no module"),
    ],
)
def test_a_wrong_name_is_told_without_running_anything(tmp_path, reference, message):
    written(tmp_path, mine="raise SystemExit\ndef go(problem): ...")
    with pytest.raises(overbook.InputError, match=message):
        find_methods([reference], tmp_path)


def test_the_digest_follows_a_modules_own_imports_but_not_its_place(tmp_path):
    def digest(folder, helper, other=""):
        mine = "def go(problem):\n    import numpy, helper"
        return Sources.find(
            "mine:go", written(tmp_path / folder, mine=mine, helper=helper, other=other)
        ).digest

    assert digest("a", "X = 1") == digest("b", "X = 1", other="unused = 1") != digest("a", "X = 2")


SCRIPT = """
import dataclasses, functools, numpy
KINDS = {"a", "b", "c", "d"}
@dataclasses.dataclass
class Rule:
    weight: int = 1
@functools.cache
def helper(n): return n and helper(n - 1) + len(KINDS)
def go(problem, depth=3): return helper(depth), Rule().weight, numpy.pi
"""


def test_a_functions_digest_follows_all_that_it_uses():
    def digest(text, wrap=lambda function: function):
        names = {"__name__": "__main__"}
        exec(text, names)
        return Pickled.of(wrap(names["go"])).digest

    assert digest(SCRIPT) == digest("\n\nunused = 1\n" + SCRIPT)
    changes = [('"d"', '"e"'), ("= 1", "= 2"), ("n - 1", "n - 2"), ("=3", "=4"), (".pi", ".e")]
    digests = [digest(SCRIPT.replace(*change)) for change in changes]
    digests += [digest(SCRIPT, lambda go, n=n: partial(go, depth=n)) for n in (1, 2)]
    digests += [digest(SCRIPT, lambda go, n=n: lambda problem: go(problem, n)) for n in (1, 2)]
    assert len({digest(SCRIPT), *digests}) == 10


def test_a_functions_digest_follows_what_it_imports_as_it_runs(tmp_path, monkeypatch):
    def go(problem):
        from my_helper import rule

        return rule

    monkeypatch.syspath_prepend(written(tmp_path, my_helper="rule = 1"))
    before = Pickled.of(go).digest
    written(tmp_path, my_helper="rule = 2")
    assert Pickled.of(go).digest != before


def test_functions_of_one_name_are_told_apart_and_an_unsendable_one_is_refused():
    names = list(find_methods([lambda problem: 1, lambda problem: 2]))
    assert [name.partition(":")[2] for name in names] == ["lambda", "lambda_2"]
    lock = threading.Lock()
    with pytest.raises(overbook.InputError, match="cannot be sent to another process"):
        find_methods([lambda problem: lock])
