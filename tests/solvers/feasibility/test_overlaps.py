import random
from math import fsum

import pytest

from scenarios.files.schedule_file import read_schedule
from solvers.feasibility.overlaps import price_overlaps
from tests.support.generate import random_schedule
from tests.support.paper import outcomes
from tests.support.paths import EXAMPLES


def test_a_lone_overlap_costs_its_price():
    (overlap,) = price_overlaps(read_schedule(EXAMPLES / "own-overlap.json"))
    assert (overlap.case, overlap.slot, overlap.rival_case, overlap.rival_slot) == (0, 2, 0, 0)
    assert overlap.price == pytest.approx(0.3 * 0.16)


def test_every_overlap_that_can_strike_is_listed_with_its_price():
    listed = 0
    for seed in range(80):
        schedule = random_schedule(random.Random(seed), iterations=2)
        drawn = [outcomes(schedule.scenario.tree, case.plan) for case in schedule.cases]
        slots = [
            ((k, a), slot)
            for k, case in enumerate(schedule.cases)
            for a, slot in enumerate(case.slots)
        ]
        expected = {}
        for (k, a), slot in slots:
            for (j, b), rival in slots:
                meet = slot.start < rival.end and rival.start < slot.end
                if (j, b) >= (k, a) or rival.resource != slot.resource or not meet:
                    continue
                needed = {a, b} if j == k else {a}
                price = fsum(o.p for o in drawn[k] if needed <= o.visited)
                price *= 1 if j == k else fsum(o.tail_p for o in drawn[j] if b in o.visited)
                if price > 1e-12:
                    expected[k, a, j, b] = price
        found = {
            (o.case, o.slot, o.rival_case, o.rival_slot): o.price
            for o in price_overlaps(schedule)
            if o.price > 1e-12
        }
        assert found == pytest.approx(expected, abs=1e-10), seed
        listed += len(found)
    assert listed > 200
