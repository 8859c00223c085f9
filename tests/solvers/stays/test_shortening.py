import random
from collections import Counter
from dataclasses import replace

import pytest

from scenarios.bound import Bound
from scenarios.checks import check_schedule
from scenarios.schedule import Schedule
from scenarios.tree import Sequence
from solvers.budget import Budget
from solvers.methods.integrated import method as integrated
from solvers.model.model import Model
from solvers.parameters import SolveParameters
from solvers.solution import Answer, Booking
from solvers.stays.expected import expected_stays
from solvers.stays.shortening import with_short_stays
from tests.support.booking import A, B, C, book, exact_bound
from tests.support.mixed import mixed_schedule
from tests.support.paper import case_feasibilities, literal_stays, outcomes
from tests.support.shops import assert_conflict_free, random_request


def shortened(schedule):
    unknown = Bound((), ())
    answer = Answer(Booking(schedule.cases, 0), unknown, optimal=False)
    found = with_short_stays(Model.of(schedule), answer, Budget.of(600))
    return replace(schedule, cases=found.booking.cases)


def test_expected_stays_equal_those_of_listing_every_outcome():
    for seed in range(150):
        schedule = mixed_schedule(random.Random(seed), leaves=5)
        stays, chances = expected_stays(schedule)
        assert stays == pytest.approx(literal_stays(schedule), abs=1e-9), seed
        for chance, case, process in zip(chances, schedule.cases, schedule.processes, strict=True):
            literal = sum(one.tail_p for one in outcomes(process.tree, case.plan) if one.visited)
            assert chance == pytest.approx(literal, abs=1e-9), seed


def test_no_case_loses_feasibility_among_overlaps():
    seen = Counter()
    for seed in range(40):
        before = mixed_schedule(random.Random(seed), iterations=2)
        after = shortened(before)
        check_schedule(after)
        assert after.makespan <= before.makespan, seed
        for old, new in zip(case_feasibilities(before), case_feasibilities(after), strict=True):
            assert new >= old - 1e-12, seed
        gain = sum(literal_stays(before)) - sum(literal_stays(after))
        assert gain >= 0, seed
        seen["shorter"] += gain > 0
    assert seen["shorter"] >= 20


def test_the_bound_is_worked_out_again_once_overlaps_have_gone(monkeypatch):
    staff = {"Desk": {"A": 1}, "Doctor": {"B": 5}}
    cases = [("Desk", 0), ("Doctor", 21)], [("Desk", 20), ("Doctor", 21)]
    clashing = book(Sequence((A, B)), staff, *cases)
    early, late = clashing.cases
    clashing = replace(clashing, cases=(early, replace(late, release=20)))

    def found(stages):
        stages.may_overlap = True
        return Answer(Booking(clashing.cases, 0), exact_bound(clashing), optimal=False)

    monkeypatch.setattr(integrated._Stages, "run", found)
    answer = integrated.solve(Model.of(clashing), SolveParameters(), Budget.of(600), None)
    truth = case_feasibilities(replace(clashing, cases=answer.booking.cases))
    assert list(answer.bound.case_lower) == list(answer.bound.case_upper) == list(truth) == [1, 1]


def test_every_rule_is_kept_and_no_conflict_is_made():
    shorter = 0
    for seed in range(25):
        request = random_request(random.Random(seed), range(8, 20), 5, 6, False, rules=True)
        cases = request.book(seconds=0).cases
        tight = tuple(replace(c, deadline=c.end) if k % 2 else c for k, c in enumerate(cases))
        longest = max(case.end - case.start for case in cases)
        before = Schedule(request.scenario, tight, max_stay=longest)
        after = shortened(before)
        assert_conflict_free(after)
        assert after.makespan <= before.makespan, seed
        shorter += after != before
    assert shorter >= 8


def test_arrivals_follow_the_bottleneck_though_the_desk_must_change_its_order():
    staff = {"Desk": {"A": 1, "C": 1}, "Doctor": {"B": 10}}
    queued = [[("Desk", k), ("Doctor", 1 + 10 * k), ("Desk", 51 + k)] for k in range(5)]
    after = shortened(book(Sequence((A, B, C)), staff, *queued))
    assert [case.end - case.start for case in after.cases] == [12] * 5
    assert after.makespan <= 56
