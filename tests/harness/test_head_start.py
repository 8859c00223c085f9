"""What shortens the wait for `run` changes nothing that it reports."""

import re
from dataclasses import replace

import overbook
from harness.inputs import as_scenario
from harness.options import RequestOptions
from harness.request import make_request
from harness.solving import solve_request
from reports.figures.deferred import Charts
from solvers.methods import METHODS
from solvers.parameters import SolveParameters


def test_the_charts_ordered_ahead_are_those_of_the_page(monkeypatch, tmp_path):
    orders, order = [], Charts.order

    def noted(charts, *arguments):
        orders.append(order(charts, *arguments))
        return orders[-1]

    monkeypatch.setattr(Charts, "order", noted)
    monkeypatch.setattr(Charts, "put_into", lambda _, page: page)
    methods = ["baseline", "decomposed", "integrated"]
    run = overbook.run("bpic17w", tmp_path, cases=8, method=methods, work_limit=0.5, workers=1)
    shown = re.findall(r"<chart-\d+>", run.report.read_text(encoding="utf-8"))
    assert len(shown) > 20
    assert set(orders[: -len(shown)]) == set(shown)
    dispatched = [method.recovery.dispatched.all_done for method in run.methods]
    assert dispatched[0] == dispatched[1] == dispatched[2]


def test_a_search_without_patience_ends_when_it_stalls():
    request = make_request(as_scenario("bpic17w"), RequestOptions(cases=20))
    impatient = replace(METHODS["decomposed"], patience=1e-4)
    found = solve_request(request, impatient, SolveParameters(time_limit=1000)).summary
    assert found.seconds < 1000 / 2
    assert not found.optimal
    assert not found.interrupted
