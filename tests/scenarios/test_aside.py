import sys
import time
from contextlib import ExitStack

import matplotlib
import psutil

from reports.figures.canvas import inline_svg
from reports.figures.deferred import Charts
from reports.figures.gantt import gantt_chart
from scenarios.aside import Aside
from simulator.options import SimulationOptions
from simulator.recovery.cost import cost_of_failure
from simulator.recovery.runs import rows_from_last
from tests.support.booking import A, book, maybe

SCHEDULE = book(maybe(A), {"Ann": {"A": 3}}, *[[("Ann", 20)]] * 3)
OPTIONS = SimulationOptions(seed=5)


def wait_for(aside, name, count):
    give_up = time.monotonic() + 300
    while len(aside.results(name)) < count:
        assert time.monotonic() < give_up
        time.sleep(0.05)


def test_runs_from_the_other_process_are_the_same_and_it_ends_with_the_job():
    aside, children = Aside(), set(psutil.Process().children())
    with ExitStack() as job:
        aside.start(job)
        aside.order("first", rows_from_last, SCHEDULE, "release", 5, 100)
        aside.cancel("first")
        aside.order("faulty", rows_from_last, None, "release", 5, 100)
        aside.order("second", rows_from_last, SCHEDULE, "release", 5, 100)
        wait_for(aside, "second", 100)
    assert set(psutil.Process().children()) <= children
    alone = cost_of_failure(SCHEDULE, 100, OPTIONS, {})
    assert cost_of_failure(SCHEDULE, 100, OPTIONS, aside.results("second")) == alone


def test_without_another_process_nothing_arrives(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    aside = Aside()
    with ExitStack() as job:
        aside.start(job)
        aside.order("first", rows_from_last, SCHEDULE, "release", 5, 10)
        assert aside.results("first") == {}


def test_a_chart_from_the_other_process_is_the_same_with_the_users_settings():
    aside = Aside()
    with ExitStack() as job, matplotlib.rc_context({"grid.linewidth": 3}):
        aside.start(job)
        charts = Charts(aside)
        place = charts.order("gantt", "Whole", SCHEDULE)
        wait_for(aside, place, 1)
        assert charts.put_into(f"<p>{place}") == f"<p>{inline_svg(gantt_chart(SCHEDULE), 'Whole')}"


def test_work_that_cannot_be_sent_is_no_error():
    aside = Aside()
    with ExitStack() as job:
        aside.start(job)
        aside.order("local", lambda: iter([(0, 0)]))
        assert aside.results("local") == {}
