from dataclasses import replace
from random import Random

import pytest

from scenarios.bound import Bound
from scenarios.sacrifices import sacrifices, sentences
from scenarios.tree import Sequence, activities
from tests.support.booking import A, B, book, maybe
from tests.support.generate import random_schedule
from tests.support.paper import case_feasibilities


def likely_slots(schedule, position):
    pairs = zip(schedule.cases[position].slots, schedule.unrolled[position].need, strict=True)
    return {number: slot for number, (slot, need) in enumerate(pairs) if need > 0.4999999}


@pytest.mark.parametrize("seed", range(60))
def test_the_cases_are_those_that_the_definitions_name(seed):
    schedule = random_schedule(Random(seed), cases=4, leaves=3, iterations=2)
    found = {each.id: each for each in sacrifices(schedule)}
    for position, case in enumerate(schedule.cases):
        alone = replace(schedule, cases=(case,))
        apart = tuple(replace(slot, start=n, end=n + 1) for n, slot in enumerate(case.slots))
        can_finish = case_feasibilities(replace(alone, cases=(replace(case, slots=apart),)))[0] > 0
        clashes = {
            (max(own.start, other.start), number, own.resource, schedule.cases[rival].id)
            for number, own in likely_slots(schedule, position).items()
            for rival in range(position)
            for other in likely_slots(schedule, rival).values()
            if own.resource == other.resource and own.start < other.end and other.start < own.end
        }
        if not can_finish or (not case.slots and activities(schedule.scenario.tree)):
            assert found[case.id].kind == "not booked"
        elif clashes:
            assert found[case.id].kind == "double-booked"
            assert set(found[case.id].clashes) <= clashes
            assert set(found[case.id].slot_words()) == {number for _, number, *_ in clashes}
        else:
            assert case.id not in found


def test_a_clash_loses_the_lower_priority_or_with_a_tolerance_delays_the_later_booking():
    schedule = book(A, {"Ann": {"A": 10}}, [("Ann", 5)], [("Ann", 0)], [("Ann", 15)])
    assert list(sentences(schedule, sacrifices(schedule))) == [
        "Double-booked: case-2 with case-1 for Ann at 5 s."
    ]
    patient = replace(schedule, tolerance=10)
    assert list(sentences(patient, sacrifices(patient))) == [
        "May wait: case-1 behind case-2 for Ann at 5 s."
    ]


def test_a_case_that_only_the_bound_gives_up_has_little_chance():
    tree, staff = Sequence((A, maybe(B, 0.4))), {"Ann": {"A": 1, "B": 5}}
    schedule = book(tree, staff, [("Ann", 0), ("Ann", 2)], [("Ann", 1), ("Ann", 2)])
    assert not sacrifices(schedule)
    found = sacrifices(schedule, Bound((1.0, 0.1), (1.0, 0.1)))
    assert list(sentences(schedule, found)) == ["Little chance: case-2."]
