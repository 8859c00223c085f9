import pytest

from scenarios.tree import Sequence
from simulator.options import Outage, StressOptions
from simulator.stress import stress
from tests.support.booking import A, B, book, covers, maybe

SKILLS = {name: {"A": 4, "B": 4} for name in ("Ann", "Bob", "Cy", "Idle")}
ONE = book(Sequence((maybe(A, 0.3), maybe(B, 0.6))), SKILLS, [("Ann", 2), ("Bob", 6)])


def without(schedule, *outages, policy="release"):
    options = StressOptions(outages=outages, policy=policy, confidence=0.999)
    return stress(schedule, options).results[1].simulated


@pytest.mark.parametrize(
    ("window", "chance"),
    [(None, 0.7), ((0, 2), 1), ((0, 3), 0.7), ((5, 10**30), 0.7), ((6, 9), 1), ((50, 60), 1)],
)
def test_a_case_fails_if_a_needed_slot_meets_the_window(window, chance):
    found = without(ONE, Outage("Ann", window))
    assert found.mean == 1 if chance == 1 else covers(found, chance)


def test_outages_strike_together():
    assert covers(without(ONE, Outage("Ann"), Outage("Bob", (9, 10))), 0.7 * 0.4)


@pytest.mark.parametrize(("policy", "feasible"), [("release", 1), ("hold", 0)])
def test_a_case_that_an_outage_stops_frees_its_later_slots(policy, feasible):
    schedule = book(Sequence((A, B)), SKILLS, [("Ann", 0), ("Bob", 4)], [("Cy", 0), ("Bob", 4)])
    assert without(schedule, Outage("Ann", (3, 4)), policy=policy).mean == feasible


def test_resources_are_ranked_by_their_loss():
    found = stress(ONE, StressOptions(stresses=("outage",), confidence=0.999))
    assert [risk.resource for risk in found.resources] == ["Bob", "Ann"]
    assert covers(found.resources[0].change, -0.6)
    assert found.results[-1].simulated == found.resources[0].simulated
