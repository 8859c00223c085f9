"""What is made of a returned schedule. The function is called here, so no process starts."""

import runpy
from dataclasses import replace
from math import fsum

import numpy as np
import pytest

import overbook
from harness.guests import guest
from harness.guests.child import _document
from harness.guests.process import MethodError, Returned
from harness.options import RequestOptions
from harness.request import make_request
from harness.solving import solve_request
from scenarios.files.schedule_file import schedule_to_json
from solvers.parameters import SolveParameters
from tests.support.paths import ROOT

first_fit = runpy.run_path(str(ROOT / "harness" / "studies" / "list_scheduler.py"))["first_fit"]


@pytest.fixture
def solve(monkeypatch, tmp_path):
    cases = tmp_path / "cases.csv"
    cases.write_text("id,release,deadline\na,0,\nb,50,\nc,70,9000\n")

    def solve(function, scenario="repair-shop", max_iterations=None, **asked):
        def call(_, problem, __):
            return Returned(_document(function(problem)), 0.25, 0.2)

        monkeypatch.setattr(guest, "call", call)
        (method,) = guest.find_methods([first_fit]).values()
        options = RequestOptions(**{"cases": cases} | asked)
        request = make_request(overbook.read_scenario(scenario), options)
        parameters = SolveParameters(workers=1, max_iterations=max_iterations)
        return solve_request(request, method, parameters)

    return solve


def altered(change):
    def method(problem):
        document = schedule_to_json(first_fit(problem))
        change(document)
        return document

    return method


def test_the_list_scheduler_keeps_hours_waits_pools_types_and_groups(solve):
    found = solve(first_fit, "day-clinic", cases=12, start="2027-01-11T11:00")
    assert found.summary.expected_feasible >= 9.6
    assert found.schedule.clock is not None
    assert (found.summary.seconds, found.summary.history) == (
        0.25,
        ((0.25, found.summary.makespan),),
    )
    assert 0 < found.summary.makespan_bound <= found.summary.makespan


def test_plans_tell_the_chance_that_the_harness_then_finds(solve):
    seen = []
    found = solve(lambda problem: seen.append(problem) or first_fit(problem))
    plans = seen[0].plans()
    assert [plan.feasibility for plan in plans] == pytest.approx(found.summary.case_feasibility)
    assert seen[0].feasibility(found.schedule) == found.summary.case_feasibility
    superfluous = fsum(1 - slot.need for plan in plans for slot in plan.slots)
    assert superfluous == pytest.approx(found.summary.superfluous)


def test_a_guest_may_hand_its_problem_on_to_one_of_ours(solve):
    def ours(problem):
        keys = {"cases": problem.cases, "target": problem.target, "time_limit": 0.1}
        return overbook.solve(problem.scenario, method="decomposed", **keys)

    assert [case.release for case in solve(ours).schedule.cases] == [0, 50, 70]


def earlier(problem):
    cases = tuple(replace(case, release=0) for case in problem.cases)
    return first_fit(replace(problem, cases=cases))


def faster(problem):
    resources = {who: dict.fromkeys(row, 1) for who, row in problem.scenario.resources.items()}
    return first_fit(replace(problem, scenario=replace(problem.scenario, resources=resources)))


def surer(problem):
    return first_fit(replace(problem, scenario=problem.scenario.with_loop("Repair", 0)))


@pytest.mark.parametrize(
    ("method", "reason"),
    [
        (faster, "scenario differs in 'resources'"),
        (surer, "scenario differs in 'tree'"),
        (earlier, "starts before the case's release"),
        (altered(lambda file: file["cases"].pop()), "books 2 cases, not 3"),
        (altered(lambda file: file["cases"].reverse()), r"cases\[0\] is 'c', not 'a'"),
        (altered(lambda file: file["cases"][1].update(release=1)), "release of 'b' is 1, not 50"),
        (altered(lambda file: file["cases"][2].update(deadline=9999)), "deadline of 'c' is 9999"),
        (
            altered(
                lambda file: file["cases"][0].update(tree=None, plan=None) or file.update(version=2)
            ),
            "tree of 'a'",
        ),
        (altered(lambda file: file["cases"][0].update(plan={1, 2})), "illegal schedule"),
        (lambda problem: None, "returned None"),
        (lambda problem: problem.schedule(p.booked([]) for p in problem.plans()), "has 0 slots"),
    ],
)
def test_an_answer_to_another_problem_fails_with_the_reason(solve, method, reason):
    with pytest.raises(MethodError, match=reason):
        solve(method)


def test_limits_on_stays_iterations_and_lateness_hold_for_guests_too(solve):
    with pytest.raises(MethodError, match="max_stay of 700"):
        solve(lambda problem: first_fit(replace(problem, max_stay=None)), cases=30, max_stay=700)
    with pytest.raises(MethodError, match="iterations of a loop"):
        solve(lambda p: first_fit(replace(p, max_iterations=None, target=2.99)), max_iterations=2)
    with pytest.raises(MethodError, match="tolerance is 99, not 5"):
        solve(lambda problem: replace(first_fit(problem), tolerance=99), tolerance=5)


def test_neither_its_target_nor_its_claim_is_believed(solve):
    found = solve(lambda p: replace(first_fit(replace(p, target=1)), expected_feasible=3))
    assert found.schedule.target == 2.4
    assert found.schedule.expected_feasible == found.summary.expected_feasible < 2.4
    assert not found.summary.optimal
    assert "claims 3 feasible cases" in found.summary.warnings[0]
    assert "misses the target" in found.summary.warnings[1]


def test_a_finish_counts_only_where_the_problem_has_a_tolerance(solve):
    def promising(problem):
        return replace(first_fit(problem), finish=5000)

    assert solve(promising).schedule.finish is None
    assert solve(promising, tolerance=60).schedule.finish == 5000


def test_a_problem_made_by_hand_takes_its_keywords_as_solve_does(tmp_path):
    shop = overbook.read_scenario("repair-shop")
    more = shop.with_more(min(shop.resources))
    overbook.export(more, tmp_path / "staff.xlsx")
    problem = overbook.Problem.of(shop, cases=np.int64(3), staff=tmp_path / "staff.xlsx")
    assert len(problem.cases) == 3
    assert len(problem.scenario.resources) == len(shop.resources) + 1
    with pytest.raises(TypeError, match="Did you mean 'cases'"):
        overbook.Problem.of(shop, case=3)
    with pytest.raises(overbook.InputError, match="`horizon` and `target`"):
        overbook.Problem.of(shop, horizon=900, target=2)
