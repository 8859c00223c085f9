from dataclasses import replace

import pandas as pd
import pytest

import overbook as api
from harness import calibrating
from tests.support.documents import saved, scenario_document


def log_with(repairs):
    """A case for each number in `repairs`, with that many repairs. The model expects 1.25."""
    rows = [
        (f"c{case}", activity, pd.Timestamp("2027-01-11") + pd.Timedelta(minutes=step))
        for case, count in enumerate(repairs)
        for step, activity in enumerate(["Inspect", *["Repair"] * count])
    ]
    return pd.DataFrame(rows, columns=["case", "activity", "timestamp"])


@pytest.fixture
def solve(tmp_path):
    path = saved(tmp_path, scenario_document())
    return lambda **flags: api.solve(path, cases=4, target=3, time_limit=0.5, **flags)


@pytest.mark.parametrize("method", ["decomposed", "integrated"])
def test_the_target_is_met_on_a_log_that_loops_more_than_the_model(solve, method):
    log = log_with([1] * 100 + [2] * 30 + [3] * 55 + [6] * 15)
    assert api.backtest(solve(method=method), log).simulated.high < 3
    solution = solve(method=method, calibrate=log)
    assert api.backtest(solution, log).simulated.low == solution.calibration.after.low >= 3
    assert solution.target == solution.schedule.target == 3
    assert solution.slots < 4 * (1 + 6)  # booking for the longest trace is not needed


def test_a_log_that_keeps_the_promise_changes_nothing(solve):
    solution = solve(method="decomposed", calibrate=log_with([1] * 200))
    assert solution.calibration.before == solution.calibration.after
    assert solution.slots == solve(method="decomposed").slots


def test_traces_that_no_plan_fits_put_the_target_out_of_reach(solve):
    with pytest.raises(api.UnreachableError, match="cannot explain 50 of the 100 traces"):
        solve(method="decomposed", calibrate=log_with([1, 0] * 50))


def test_a_handful_of_traces_cannot_vouch_for_a_target(solve):
    with pytest.raises(api.NoScheduleFoundError, match="longer log"):
        solve(method="decomposed", calibrate=log_with([1, 1, 1]))


def test_ctrl_c_between_two_solves_keeps_the_last_and_claims_no_calibration(solve, monkeypatch):
    solves = iter([calibrating.solve_request])

    def once(*arguments):
        for first in solves:
            return first(*arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr(calibrating, "solve_request", once)
    solution = solve(method="decomposed", calibrate=log_with([1, 3] * 50))
    assert (solution.interrupted, solution.calibration) == (True, None)
    assert solution.expected_feasible >= 3


@pytest.mark.parametrize("method", ["decomposed", "integrated"])
def test_solves_and_backtests_share_the_time_limit(solve, monkeypatch, method):
    """On a clock by which each solve uses up its limit, and each backtest takes 0.04 s."""
    limits, backtests = [], []
    solve_request, backtest = calibrating.solve_request, calibrating.backtest_traces

    def unproven(request, _, options):
        limits.append(options.time_limit)
        found = solve_request(request, "decomposed", options)
        return replace(found, summary=found.summary.model_copy(update={"optimal": False}))

    monkeypatch.setattr(calibrating, "solve_request", unproven)
    monkeypatch.setattr(
        calibrating, "backtest_traces", lambda *given: backtests.append(0.04) or backtest(*given)
    )
    monkeypatch.setattr(calibrating, "working_time", lambda: sum(limits + backtests))
    solution = solve(method=method, calibrate=log_with([1] * 130 + [2] * 55 + [6] * 15))
    assert solution.calibration.before.low < 3 <= solution.calibration.after.low
    assert solution.seconds <= 0.5 + 1e-9
    assert max(limits) > 0.5 / 3
