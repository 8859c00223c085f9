"""A work limit gives the same file whatever the machine is doing."""

import hashlib
import json
import os
import random
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

import overbook
from scenarios.files.schedule_file import schedule_to_json
from solvers.budget import Budget
from solvers.work import charge, meanwhile

ROOT = Path(__file__).parents[2]
CLINIC = {"scenario": ROOT / "examples/clinic.json", "start": "2027-01-11T08:00", "cases": 8}
REQUESTS = (
    {"scenario": "repair-shop", "cases": 12, "method": "decomposed", "work_limit": 0.5},
    {"scenario": "service-desk", "cases": 15, "probability": 0.9},
    {"scenario": "repair-shop", "cases": 12, "horizon": "10min"},
    {**CLINIC, "method": "baseline", "max_stay": "3h"},
    {**CLINIC, "method": "punctual"},
)


def digests(seed=0):
    for request in REQUESTS:
        schedule = overbook.solve(**{"work_limit": 0.3, **request}, workers=3, seed=seed).schedule
        yield hashlib.sha256(json.dumps(schedule_to_json(schedule)).encode()).hexdigest()


def test_another_process_with_a_racing_clock_writes_the_same_files():
    code = (
        "import time; real = time.perf_counter; time.perf_counter = lambda: 40 * real()\n"
        "from tests.solvers.test_work_limit import digests; print(*digests())"
    )
    environment = os.environ | {"PYTHONHASHSEED": "11"}
    with subprocess.Popen(
        [sys.executable, "-c", code], cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True
    ) as other:
        ours = list(digests())
        assert other.communicate()[0].split() == ours


def test_threads_take_turns_by_their_work_and_not_by_their_speed():
    def events():
        budget, seen = Budget.of(1, 3, work=True), []

        def task(number):
            while not budget.spent:
                work = 0.07 + 0.04 * number
                with meanwhile(work):
                    time.sleep(random.SystemRandom().uniform(0, 0.003))
                charge(work)
                seen.append((budget.now, number))

        budget.together([partial(task, number) for number in range(3)])
        return seen, budget.now

    seen, ended = events()
    assert [now for now, _ in seen] == sorted(now for now, _ in seen)
    assert ended == pytest.approx(1.1, abs=0.001)  # the longest thread's work, not the sum
    assert events() == (seen, ended)


def test_a_thread_that_fails_leaves_no_other_waiting():
    def waiting():
        with meanwhile(5):
            pass

    with pytest.raises(ZeroDivisionError):
        Budget.of(1, 2, work=True).together([waiting, lambda: 1 / 0, waiting])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"work_limit": 0}, "above 0"),
        ({"work_limit": 1, "time_limit": 1}, "Keep one"),
        ({"horizon": "8h", "target": 3}, "Keep one"),
        ({"horizon": "8h", "probability": 0.9}, "Leave one"),
        ({"horizon": "16:00"}, "Say when time 0 is"),
        ({"horizon": 0}, "not after time 0"),
        ({"probability": 90}, "such as 0.9"),
    ],
)
def test_senseless_questions_are_refused(keywords, message):
    with pytest.raises(overbook.InputError, match=message):
        overbook.solve("repair-shop", **keywords)
