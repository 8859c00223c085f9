from itertools import combinations
from random import Random

import pytest

from reports.agenda import agendas, opening
from tests.support.clinic import morning
from tests.support.generate import random_schedule
from tests.support.pages import optional_job
from tests.support.paper import outcomes


def instants(start, end):
    return set(range(start, end))


@pytest.mark.parametrize("seed", range(40))
def test_overlaps_are_marked_where_two_slots_can_both_be_needed(seed):
    schedule = random_schedule(Random(seed), cases=1 + seed % 3, iterations=2)
    paths = [outcomes(schedule.scenario.tree, case.plan) for case in schedule.cases]
    rows = agendas(schedule, (0, schedule.makespan))
    assert sum(len(row.entries) for row in rows) == schedule.slot_count
    for row in rows:
        expected = set()
        for (a, a_lane), (b, b_lane) in combinations(zip(row.entries, row.lanes(), strict=True), 2):
            shared = instants(a.start, a.end) & instants(b.start, b.end)
            assert not (shared and a_lane == b_lane)
            if a.case != b.case or any({a.slot, b.slot} <= path.visited for path in paths[a.case]):
                expected |= shared
        assert set().union(*(instants(*window) for window in row.overbooked)) == expected
        for entry in row.entries:
            assert row.is_overbooked(entry) == bool(instants(entry.start, entry.end) & expected)


def test_the_opening_of_a_long_schedule_holds_its_first_slots():
    schedule = optional_job(range(0, 1000, 10))
    window = opening(schedule, 0, slots=30)
    assert len(agendas(schedule, window)[0].entries) == 30


def test_a_wait_has_the_last_row_and_is_never_overbooked():
    *people, lab = agendas(morning(), (0, 999))
    assert (lab.label, lab.overbooked, lab.lanes()) == ("Lab result (wait)", (), [0, 1])
    assert [row.label for row in people if row.overbooked] == ["Reception"]
