from dataclasses import replace
from datetime import datetime

import pytest

from reports.run.page import render
from reports.run.timeline import MOST_SLOTS, OPENING_SLOTS
from scenarios.bound import Bound
from scenarios.clock import Clock
from scenarios.plan import LEAF, Plan
from scenarios.schedule import Case, CaseRequest
from simulator.comparison import compare
from simulator.options import SimulationOptions
from solvers.model.model import Model
from tests.support.pages import (
    AWKWARD_NAMES,
    awkward_schedule,
    cells,
    example,
    judged,
    optional_job,
    page_of,
    results_of,
    words,
)
from tests.support.solving import solve


@pytest.fixture(scope="module")
def three():
    """Two cases that need the desk half of the time: 1.75, 1.75 and 2 are feasible."""
    starts = {"baseline": [0, 0], "decomposed": [0, 10], "integrated": [0, 5]}
    targets = {"baseline": 1.9, "decomposed": 1.7, "integrated": 1.7}
    return [judged(optional_job(starts[name], target=targets[name]), name) for name in starts]


def test_the_answer_is_the_shortest_schedule_that_meets_the_target(three):
    comparison = compare({r.name: r.schedule for r in three}, SimulationOptions(runs=1000))
    page = page_of(*three, comparison=comparison, versions={"simpy": "4.1"})
    assert page.xpath("//main/*")[0].tag == "header"
    assert words(page, "//h1") == (
        "Expect at least 1.75 of 2 cases to get through as booked, in 15 min"
    )
    assert "Use the integrated schedule" in words(page, "//header")
    assert "25% shorter than the decomposed" in words(page, "//*[@id='methods']")
    table = {row[0]: row[1:] for row in cells(page, "//*[@id='methods']")}
    assert table["Makespan"] == ["10 min", "20 min", "15 min"]
    assert table["Target of 1.7"] == ["missed", "met", "met"]
    assert table["integrated − baseline"][0].startswith("0.000")
    assert "simpy 4.1" in words(page, "//*[@id='about']")
    assert {link[1:] for link in page.xpath("//nav//@href")} == set(page.xpath("//section/@id"))


def test_a_refuted_bound_stands_at_the_very_top_and_is_not_recommended(three):
    wrong = judged(three[2].schedule, "integrated", bound=Bound((1, 1), (1, 1)))
    page = page_of(three[1], wrong)
    assert words(page, "//title").startswith("Refuted")
    top = words(page, "//main/*[1]")
    assert top.startswith("Refuted: do not rely on the promise of the integrated schedule")
    assert all(sentence in top for sentence in wrong.validation.refutations)
    assert "Use the decomposed schedule" in words(page, "//header")
    assert "No, not for integrated" in words(page, "//*[@id='validation']")


def test_a_shorter_schedule_that_ignores_a_case_s_minimum_is_not_recommended(three):
    first, second = three[2].schedule.cases
    hasty = replace(three[2].schedule, cases=(first, replace(second, min_feasibility=0.9)))
    page = page_of(judged(hasty, "baseline"), three[1])
    assert "Use the decomposed schedule" in words(page, "//header")
    assert "leaves 1 case below the minimum" in words(page, "//*[@id='methods']")


def test_a_false_claim_is_blamed_on_the_file():
    page = page_of(judged(replace(example("shared-second-repair"), expected_feasible=1.95)))
    assert "only 1.928 feasible cases. Correct expected_feasible" in words(page, "//main/*[1]")
    assert "Claimed1.950 refuted" in words(page, "//header")
    assert "at least" not in words(page, "//h1")


def test_a_missed_target_and_an_unsolved_method_are_said_first(three):
    page = page_of(three[0], unsolved={"decomposed": "The deadline is too short."})
    header = words(page, "//header")
    assert "This misses the target of 1.9." in header
    assert "No decomposed schedule. The deadline is too short." in header


def test_a_solved_case_shows_its_chance_its_proof_and_the_cross_check():
    scenario = example("shared-second-repair").scenario
    problem = Model(scenario, (CaseRequest("only"),), 0.8, "uniform")
    solution = solve(problem, "decomposed", time_limit=5, workers=1, seed=7)
    result = judged(solution.schedule, "decomposed", cross_check=True)
    page = page_of(replace(result, summary=solution.summary), back_link=("../all.html", "Sweep"))
    assert words(page, "//h1").endswith("with a chance of at least 86.0%")
    assert ["decomposed", "4 s", "4 s", "optimal"] in cells(page, "//*[@id='methods']//details")
    assert ["Seed for solving", "7"] in cells(page, "//*[@id='about']")
    assert "SimPy on the same draws. They agree on all" in words(page, "//*[@id='validation']")
    assert page.xpath("//header//a/@href") == ["../all.html"]


def test_sacrificed_cases_are_named_with_the_remedy_and_the_price():
    page = page_of(judged(optional_job([0, 4, 20], p=0.9)))
    assert "Double-booked: case-2 with case-1 for Desk at 4 min." in words(page, "//header")
    assert "--min-case-feasibility 0.55" in words(page, "//header")
    assert cells(page, "//*[@id='overlaps']") == [
        ["case-2", "case-1", "0.810"],
        ["Desk", "4–10 min", "case-2: Job", "case-1: Job", "0.810"],
    ]
    assert "being blocked (100% of all failures)" in words(page, "//*[@id='failures']")


def test_agendas_and_promises_are_in_clock_time():
    clock = Clock.starting(datetime(2027, 1, 11, 8), "Europe/Vienna", "min")
    schedule = optional_job([0, 300], length=60, clock=clock)
    first, second = schedule.cases
    schedule = replace(
        schedule,
        scenario=replace(schedule.scenario, unavailable={"Desk": ((240, 300),)}),
        cases=(first, replace(second, release=120, deadline=480)),
    )
    page = page_of(judged(schedule))
    assert words(page, "//h1").endswith("by Mon 11 Jan 14:00")
    rows = cells(page, "//*[@id='schedule']")
    assert rows[1] == ["Mon 11 Jan 13:00–14:00", "case-2", "Job", "50.0%"]
    assert rows[3][:6] == ["case-2", *(f"Mon 11 Jan {h}:00" for h in (10, 16, 13, 14)), "100%"]
    assert "Unavailable: Mon 11 Jan 12:00–13:00" in words(page, "//*[@id='schedule']")
    assert page.xpath("//svg[@class='away']/path/@d") == ["M66.667 0H83.333V1H66.667Z"]


def test_a_schedule_without_slots_still_gets_a_page():
    empty = replace(optional_job([]), cases=(Case("case-1", Plan((None, LEAF)), ()),))
    page = page_of(judged(empty))
    assert "Nothing is booked" in words(page, "//*[@id='schedule']")
    assert "an unplanned branch" in words(page, "//*[@id='failures']/p")


def test_a_long_schedule_gives_a_small_page():
    count = 2 * MOST_SLOTS
    certain = Bound((1.0,) * count, (1.0,) * count)
    result = judged(optional_job(range(0, 10 * count, 10)), bound=certain, runs=64)
    text = render(results_of(result))
    assert len(text) < 2_000_000
    assert f"The opening, until {10 * OPENING_SLOTS:,} min" in text


def test_the_page_is_self_contained_and_names_stay_text():
    result = judged(awkward_schedule(), AWKWARD_NAMES[0])
    page = page_of(result, replace(result, name=AWKWARD_NAMES[4]))
    assert not page.xpath("//script | //img | //link | //@onerror | //@src")
    links = page.xpath("//@href | //@*[name()='xlink:href']")
    assert all(link.startswith(("#", "data:")) for link in links)
    ids = page.xpath("//@id")
    assert len(ids) == len(set(ids))
    agenda = cells(page, "//*[@id='schedule']")[: len(AWKWARD_NAMES)]
    assert tuple(row[1] for row in agenda) == AWKWARD_NAMES


def test_the_same_results_give_the_same_page(three):
    report = results_of(three[2])
    assert render(report) == render(report)
