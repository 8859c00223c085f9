from dataclasses import replace
from datetime import datetime

import pytest

from harness.ranking import best_method, recommended_method
from reports.figures.trade import trade_chart
from scenarios.clock import Clock
from scenarios.history import Drift, History, Range, Times
from scenarios.spread import Spread
from simulator.options import StressOptions
from simulator.stress import stress
from tests.support.pages import cells, judged, optional_job, page_of, words

HEADER = "//header"


def jobs(starts, **given):
    """Certain jobs booked for 10 min, of which half take 10 min and half 30."""
    schedule = optional_job(starts, p=1.0, **given)
    halves = Spread(quantiles=((0, 10), (0.5, 10), (0.500001, 30), (1, 30)))
    scenario = replace(schedule.scenario, spread={"Desk": {"Job": halves}})
    return replace(schedule, scenario=scenario)


def both_ways(schedule, name):
    real = judged(schedule, runs=4000, policy="wait", tolerance=5).validation
    return replace(judged(schedule, name, runs=1000), under_wait=real)


@pytest.fixture(scope="module")
def tight():
    """Both are on time if both are quick, and the first if it is: 0.25 + 0.5 in all."""
    return both_ways(jobs([0, 10], target=1.4), "decomposed")


@pytest.fixture(scope="module")
def roomy():
    """The first is always on time, and the second if it is quick."""
    given = {"target": 1.4, "tolerance": 5, "finish": 45, "expected_on_time": 1.45}
    return judged(jobs([0, 30], **given), "punctual", runs=4000)


@pytest.fixture(scope="module")
def page(tight, roomy):
    return page_of(tight, roomy)


def test_the_page_leads_with_what_will_really_happen(page):
    assert words(page, "//h1") == "Expect at least 1.45 of 2 cases to be on time, within 45 min"
    top = words(page, HEADER)
    assert "Hand out the punctual schedule" in top
    assert "no step starts over 5 min late" in top
    assert "simulated with real durations" in top
    assert "bound" not in top
    assert {link[1:] for link in page.xpath("//nav//@href")} == set(page.xpath("//section/@id"))


def test_the_other_methods_are_judged_by_the_same_durations(page):
    rows = cells(page, "//*[@id='methods']")
    on_time = [float(cell.split()[0]) for cell in rows[0][1:]]
    assert on_time == pytest.approx([0.75, 1.5], abs=0.05)
    table = {row[0]: row[1:] for row in rows}
    assert table["Target of 1.4 on time"] == ["missed", "met"]
    assert table["Finish"] == ["25 min", "45 min"]
    assert table["Feasible cases, promised"] == ["2.000"]  # and none for punctual


@pytest.mark.parametrize("section", ["methods", "validation"])
def test_figures_for_fixed_durations_say_so(page, section):
    assert "assumes fixed durations" in words(page, f"//*[@id='{section}']")


def test_each_gantt_chart_has_its_finish(page):
    assert (
        words(page, "//*[@class='key']/span[i[@class='finish']]") == "finish, 25 min finish, 45 min"
    )
    places = [float(style[5:-1]) for style in page.xpath("//u[@class='finish']/@style")]
    assert places == pytest.approx([100 * 25 / 26, 100 * 45 / 46], abs=0.01)


def test_the_trade_shows_the_finish_that_a_longer_tolerance_buys(tight, page):
    rows = cells(page, "//*[@id='trade']/*[contains(@class, 'panel-0')]")
    by_any_finish = {row[0]: float(row[2]) for row in rows}
    assert by_any_finish["5 min"] == pytest.approx(1.5, abs=0.05)
    assert by_any_finish["20 min"] == 2
    assert "this very schedule" in words(page, "//*[@id='trade']")
    lines = trade_chart(tight.on_time, tight.schedule).axes[0].lines
    (dot,) = (line for line in lines if line.get_label() == "as reported")
    assert dot.get_xydata().tolist() == [[25, pytest.approx(tight.on_time.simulated.mean)]]


def test_best_is_the_shortest_and_recommended_the_one_on_time(tight, roomy):
    assert (best_method([tight, roomy]), recommended_method([tight, roomy])) == (
        "decomposed",
        "punctual",
    )
    assert (best_method([roomy]), recommended_method([roomy])) == (None, "punctual")
    unjudged = replace(tight, name="integrated", under_wait=None)
    late = both_ways(jobs([0, 11], target=1.4), "baseline")
    assert recommended_method([late, unjudged]) == "integrated"


def test_a_schedule_that_is_on_time_sooner_but_uncertified_is_named(roomy):
    sooner = both_ways(jobs([0, 27], target=1.4), "integrated")
    top = words(page_of(sooner, roomy), HEADER)
    assert "Hand out the punctual schedule" in top
    assert "integrated schedule met the target sooner in its runs, within 42 min" in top


def test_without_a_punctual_schedule_the_miss_stands_first(tight):
    page = page_of(tight, unsolved={"punctual": "The day is too short."})
    assert words(page, "//h1").startswith("Expect only 0.7")
    top = words(page, HEADER)
    assert "This misses the target of 1.4 on time" in top
    assert "the punctual method found none" in top
    assert "The day is too short." in top
    assert "Hand out" not in top


def test_a_bound_alone_does_not_pass_for_what_will_happen(tight):
    page = page_of(replace(tight, under_wait=None))
    assert words(page, "//h1").startswith("With fixed durations: All 2 cases")
    assert "--policy wait" in words(page, HEADER)
    assert not page.xpath("//*[@id='trade']")


def test_a_false_claim_about_being_on_time_is_refuted_at_the_top(tight, roomy):
    boast = judged(replace(roomy.schedule, expected_on_time=1.9), "punctual", runs=4000)
    page = page_of(boast)
    assert "Correct expected_on_time" in words(page, "//main/*[1]")
    assert "at least" not in words(page, "//h1")
    assert "Hand out" not in words(page, HEADER)
    assert recommended_method([tight, boast]) == "decomposed"


def test_a_page_under_wait_alone_never_counts_feasible_cases(roomy):
    clock = Clock(datetime.fromisoformat("2027-01-11T08:00+00:00"), "UTC", "min")
    schedule = replace(roomy.schedule, clock=clock)
    tested = stress(schedule, StressOptions(runs=50))
    page = page_of(replace(roomy, schedule=schedule, stress=tested))
    assert words(page, "//h1").endswith("by Mon 11 Jan 08:45")
    text = words(page, "//main/*[not(@id='about')]").lower()
    assert "work takes 10% longer" in text
    assert [word for word in ("feasible", "bound", "fixed durations") if word in text] == []


def test_the_history_stands_beside_the_promise(roomy):
    drift = Drift((), (Range(0.725, 0.5, 0.9),), matters=True)
    history = History(
        100, stay=Times(92, 80, 150), waiting=Times(25, 20, 60), drift=drift, no_show_share=0.1
    )
    scenario = replace(roomy.schedule.scenario, history=history)
    page = page_of(replace(roomy, schedule=replace(roomy.schedule, scenario=scenario)))
    top = words(page, HEADER)
    assert "between 1.00 and 1.80 of 2" in top
    assert "will not come" in top
    assert "1 h 32 min in the log" in top
    assert ["A stay in the log", "1 h 32 min", "1 h 20 min", "2 h 30 min", "–"] in cells(
        page, "//*[@id='times']"
    )
