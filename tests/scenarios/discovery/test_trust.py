"""Cases that the log cuts off, rows that are no work, and drift."""

import random
from datetime import timedelta

import pandas as pd
import pytest

import overbook
from scenarios.discovery import DiscoveryOptions, discover
from scenarios.discovery.drift import measure_drift
from scenarios.files.scenario_file import scenario_to_json
from scenarios.logs import read_log
from scenarios.tree import Activity, Choice, Sequence
from solvers.planning.lean import lean_plans
from tests.support.logs import MONDAY, log_of, noted


def table(traces, seed=0):
    """A case begins every hour, and each step follows within five."""
    rng, rows = random.Random(seed), []
    for number, trace in enumerate(traces):
        now = MONDAY + timedelta(hours=number)
        for activity in trace:
            rows.append([f"c{number}", activity, f"R{number}", now, now + timedelta(minutes=5)])
            now += timedelta(minutes=rng.randint(6, 300))
    return pd.DataFrame(rows, columns=["case", "activity", "resource", "start", "end"])


@pytest.mark.parametrize("seed", range(4))
def test_exactly_the_cases_that_a_window_cuts_are_left_out(seed):
    whole = table(["ABCD"] * 200, seed)
    window = whole[whole["start"].between(*(MONDAY + timedelta(hours=h) for h in (30, 170)))]
    sizes = window.groupby("case").size()
    scenario, summary = discover(read_log(window))
    assert set(summary.cut_off_cases) == set(sizes.index[sizes < 4])
    assert {"cut_off_by_start", "cut_off_by_end"} < noted(summary).keys()
    assert scenario.tree == Sequence(tuple(map(Activity, "ABCD")))
    assert (summary.cases, summary.fitting_cases) == (len(sizes), (sizes == 4).sum())
    assert not discover(read_log(window), DiscoveryOptions(miner="inductive")).summary.cut_off_cases


@pytest.mark.parametrize("seed", range(10))
def test_cases_that_really_end_early_stay(seed):
    traces = random.Random(seed).choices(["ABCD", "AB", "ABCBCBCE", "BCD"], [6, 2, 1, 1], k=150)
    assert discover(read_log(table(traces, seed))).summary.cut_off_cases == ()


def with_markers(frame, first, last, resource, seconds=0):
    cases, length = frame.groupby("case", as_index=False), timedelta(seconds=seconds)
    opening = cases["start"].min().assign(activity=first, start=lambda f: f["start"] - 2 * length)
    closing = cases["end"].max().rename(columns={"end": "start"}).assign(activity=last)
    ends = {"resource": resource, "end": lambda rows: rows["start"] + length}
    return pd.concat([opening.assign(**ends), frame, closing.assign(**ends)])


@pytest.mark.parametrize(
    ("marked", "markers"),
    [
        (("Start", "End", "SYSTEM"), ("End", "Start")),
        (("▶", "[end]", ""), ("[end]", "▶")),
        (("Anfang", "Ende", "Robot"), ("Anfang", "Ende")),
        (("Start", "End", "R1", 120), ()),
        (("Greet", "File", "Porter", 120), ()),
    ],
)
def test_artificial_starts_and_ends_get_no_slot(marked, markers):
    scenario, _ = discover(read_log(with_markers(table(["AB"] * 10), *marked)))
    assert set(scenario.activities) == {"A", "B", *marked[:2]} - set(markers)


def test_a_log_with_markers_is_still_backtested_and_the_papers_miner_keeps_them():
    frame = with_markers(table(["AB"] * 10), "Start", "End", "SYSTEM")
    solution = overbook.solve(overbook.discover(frame), cases=1, method="baseline")
    assert overbook.backtest(solution, frame, runs=100).plan_fit.mean == 1
    assert overbook.discover(frame, miner="inductive").activities == 4


TREE = Choice((Activity("A"), Activity("B")), (0.8, 0.2))


def drift_of(traces):
    log = log_of(*traces)
    return measure_drift(log, log.traces, {None: TREE}, {}, lean_plans)


def test_each_period_is_set_against_those_before_it():
    shares = (90, 90, 90, 90, 40)
    drift = drift_of("".join("A" * share + "B" * (100 - share) for share in shares))
    assert drift.matters and [100 * period.delivered for period in drift.periods] == [*shares]
    span = drift.range_at(0.8)
    assert (span.low, span.high) == pytest.approx((0.3, 0.8))


def test_a_change_for_the_better_is_drift_too():
    drift = drift_of("".join("A" * share + "B" * (100 - share) for share in (70, 70, 70, 70, 100)))
    assert drift.matters
    assert drift.range_at(0.76).low == pytest.approx(0.76)


def test_chance_is_not_called_drift():
    logs = (random.Random(seed).choices("AB", TREE.p, k=300) for seed in range(20))
    assert not any(drift_of(traces).matters for traces in logs)


def test_drift_is_stored_and_stands_in_the_first_lines(tmp_path):
    frame = table(["AB"] * 76 + ["AC", "AC", "AC", "AB"] * 6)
    options = {"cases": 5, "target": 4, "method": "decomposed", "runs": 200, "stress": False}
    run = overbook.run(frame, tmp_path, **options)
    assert "The process drifts" in str(run).split("\n\n")[0]
    page = overbook.report(tmp_path).report.read_text(encoding="utf-8")
    assert "The process drifts" in page.split("</header>")[0]


def test_a_history_with_nothing_to_warn_of_needs_no_newer_format():
    assert scenario_to_json(discover(log_of("AB", "AB")).scenario)["version"] == 1
