import sys
import time
from contextlib import ExitStack

import psutil

from simulator.options import SimulationOptions
from simulator.recovery.ahead import RecoveryAhead
from simulator.recovery.cost import cost_of_failure
from tests.support.booking import A, book, maybe

SCHEDULE = book(maybe(A), {"Ann": {"A": 3}}, *[[("Ann", 20)]] * 3)
OPTIONS = SimulationOptions(seed=5)


def test_runs_from_the_other_process_are_the_same_and_it_ends_with_the_job():
    ahead, children = RecoveryAhead(), set(psutil.Process().children())
    with ExitStack() as job:
        ahead.start(job)
        ahead.order("first", SCHEDULE, 100, OPTIONS)
        ahead.cancel("first")
        ahead.order("second", SCHEDULE, 100, OPTIONS)
        give_up = time.monotonic() + 300
        while len(ahead.rows("second")) < 100:
            assert time.monotonic() < give_up
            time.sleep(0.05)
    assert set(psutil.Process().children()) <= children
    alone = cost_of_failure(SCHEDULE, 100, OPTIONS, {})
    assert cost_of_failure(SCHEDULE, 100, OPTIONS, ahead.rows("second")) == alone


def test_without_another_process_nothing_arrives(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    ahead = RecoveryAhead()
    with ExitStack() as job:
        ahead.start(job)
        ahead.order("first", SCHEDULE, 10, OPTIONS)
        assert ahead.rows("first") == {}
