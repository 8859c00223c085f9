"""The sections on stress, real traces, calibration, the cost of failure and the log."""

from dataclasses import replace

import pytest

from scenarios.calibration import Attempt, Calibration
from scenarios.discovery import DiscoverySummary
from scenarios.logs.notes import Note
from simulator.backtest import backtest
from simulator.options import Outage, SimulationOptions, StressOptions
from simulator.stress import stress
from solvers.feasibility import certify
from tests.support.logs import log_of
from tests.support.pages import cells, example, judged, optional_job, page_of, words

COLLECTED = ["Inspect", "Collect", "Ship", "Invoice"]
REPAIRED_THRICE = ["Inspect", *["Repair", "Quality Control"] * 3, "Ship", "Invoice"]


@pytest.fixture(scope="module")
def shop():
    return judged(replace(example("shared-second-repair"), target=1.9))


def lead(page, section):
    return words(page, f"//*[@id='{section}']//p[@class='lead']")


def test_the_standard_stresses_lead_with_the_breaking_point_and_the_cost_of_failure(shop):
    found = stress(shop.schedule, StressOptions(runs=300))
    found = found.model_copy(update={"breaking_point": 0.23})
    page = page_of(replace(shop, stress=found))
    assert lead(page, "stress").startswith(
        "The target is missed once the odds that a loop repeats rise by 23%."
    )
    assert "23% higher" in words(page, "//header")
    assert "s late on average" in words(page, "//header")
    assert "hardest to lose is Desk" in words(page, "//*[@id='stress']")
    listed = [row[1] for row in cells(page, "//details[summary='Every test']")]
    assert set(listed) == {result.label for result in found.results}
    assert found.recovery.difference.low > 0
    assert "sooner, but can tell nobody in advance" in lead(page, "recovery")


def test_one_given_outage_is_reported_without_a_breaking_point(shop):
    found = stress(shop.schedule, StressOptions(runs=2000, outages=(Outage("Desk"),)))
    page = page_of(replace(shop, stress=found))
    assert lead(page, "stress") == "The target is missed in 1 test of 1."
    assert "0.000 cases get through" in words(page, "//*[@id='stress']//ul")
    assert not page.xpath("//*[@id='recovery']")


@pytest.mark.parametrize(
    ("traces", "in_sample", "conclusion"),
    [
        ([COLLECTED] * 300, True, "in-sample Real cases keep the promise"),
        ([COLLECTED] * 5, True, "in-sample Real cases do not contradict the promise"),
        ([COLLECTED, REPAIRED_THRICE] * 50, False, "holdout Real cases break the promise"),
    ],
)
def test_a_backtest_is_labelled_and_concludes(shop, traces, in_sample, conclusion):
    schedule, options = shop.schedule, SimulationOptions(runs=2000)
    found = backtest(schedule, certify(schedule), log_of(*traces), options, in_sample=in_sample)
    page = page_of(replace(shop, backtest=found))
    assert lead(page, "backtest").startswith(conclusion)
    broken = "break" in conclusion
    assert ("Real cases do worse than the model" in words(page, "//header")) == broken
    assert ("excess is at the loop of Repair" in words(page, "//*[@id='backtest']")) == broken


def test_a_plan_that_no_case_can_leave_has_no_culprit():
    result = judged(optional_job([0, 10]))
    found = backtest(result.schedule, result.bound, log_of(["Job"]), SimulationOptions(runs=100))
    page = page_of(replace(result, backtest=found))
    assert words(page, "//h1") == "All 2 cases get through as booked, in 20 min"
    assert "excess" not in words(page, "//*[@id='backtest']")


def test_calibration_and_discovery_say_what_they_did(shop):
    before = Attempt(
        model_target=1.6, expected_feasible=1.72, makespan=6, slots=12, mean=1.5, low=1.4
    )
    after = before.model_copy(update={"model_target": 1.9, "makespan": 8, "low": 1.65})
    calibration = Calibration(
        log="2026.csv",
        traces=90,
        target=1.6,
        confidence=0.95,
        attempts=3,
        before=before,
        after=after,
    )
    note = Note(kind="dropped", count=1200, message="Rows without a date", example="line 7")
    discovery = DiscoverySummary(
        cases=90,
        events=500,
        activities=6,
        resources=3,
        variants=9,
        log_resources=8,
        fitness=0.9712,
        fitting_cases=80,
        day="2026-03-02",
        durations=9,
        thin_durations=2,
        columns={"case": "Order"},
        notes=(note,),
    )
    page = page_of(replace(shop, calibration=calibration), discovery=discovery)
    assert "aimed at 1.900. At least" in lead(page, "calibration")
    assert lead(page, "discovery").startswith(
        "The tree explains 80 of the 90 cases (fitness 0.971)"
    )
    assert cells(page, "//*[@id='discovery']") == [["Rows without a date", "line 7", "1,200"]]
