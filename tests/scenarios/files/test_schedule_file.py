import random
from dataclasses import replace

import pytest

from scenarios.clock import Clock, parse_moment
from scenarios.errors import InputError
from scenarios.files import schedule_file
from scenarios.files.schedule_file import read_schedule, write_schedule
from tests.support.documents import saved, scenario_document
from tests.support.generate import random_schedule


def slot(activity, resource, start, end):
    return {"activity": activity, "resource": resource, "start": start, "end": end}


INSPECT, REPAIR = slot("Inspect", "Desk", 0, 30), slot("Repair", "Bench", 30, 120)


def case(inspect=INSPECT, loop=(REPAIR,), **changes):
    return {"id": "a", "plan": {"sequence": [inspect, {"loop": list(loop)}]}} | changes


def document(*cases, **changes):
    return {
        "format": "overbook-schedule",
        "version": 1,
        "scenario": scenario_document(),
        "cases": list(cases or [case()]),
    } | changes


WITH_LUNCH = scenario_document(calendar={"breaks": "12:00-12:30"})


@pytest.mark.parametrize(
    ("spoilt", "message"),
    [
        (document(case(loop=[slot("Repair", "Bench", 29, 119)])), "precedence.*at 30 or later"),
        (document(case(loop=[REPAIR, None, REPAIR])), "precedence.*at 120 or later"),
        (document(case(slot("Inspect", "Bench", 0, 30))), "cannot do it.*'Desk'"),
        (document(case(slot("Inspect", "Desk", 0, 29))), "Set its end to 30"),
        (document(case(release=1)), "before the case's release"),
        (document(case(deadline=119)), "after the case's deadline"),
        (document(case(), case()), r"cases\[1\] \('a'\): an earlier case has this id"),
        (document(case(REPAIR)), r"plan\.sequence\[0\]: .*the activity 'Inspect'"),
        (document(case("unplanned")), "where the tree has the activity"),
        (document(case(loop=[REPAIR, None])), "odd number"),
        (document(case(dedline=5)), r"cases\[0\]: unknown key.*Did you mean 'deadline'"),
        (document(case(min_feasibility=80)), r"cases\[0\]\.min_feasibility: found 80"),
        (document(cases=[]), "cases: "),
        (document(version=3), "newer"),
        (document(scenario=scenario_document(tree="Other")), "scenario: resources: nobody"),
        (
            document(scenario=scenario_document(unavailable={"Bench": [[119, 200]]})),
            r"unavailable window \[119, 200\)",
        ),
        (document(scenario=WITH_LUNCH), "clock: is missing"),
        (document(scenario=WITH_LUNCH, clock={"start": "2027-01-11T11:00"}), r"\[60, 90\)"),
        (document(case(deadline=10**12), clock={"start": "2027-01-11"}), "thousands of years"),
    ],
)
def test_a_schedule_that_breaks_a_rule_is_refused(tmp_path, spoilt, message):
    with pytest.raises(InputError, match=rf"input\.json: .*{message}"):
        read_schedule(saved(tmp_path, spoilt))


def test_a_misspelt_unplanned_is_told_apart_from_a_missing_slot(tmp_path):
    scenario = scenario_document(tree={"choice": ["Inspect", "Repair"], "p": [0.5, 0.5]})
    spoilt = document(case(plan={"choice": [INSPECT, "Unplanned"]}), scenario=scenario)
    with pytest.raises(InputError, match='exactly "unplanned"'):
        read_schedule(saved(tmp_path, spoilt))


def test_overlaps_are_legal_and_slots_may_touch_windows_and_deadlines(tmp_path):
    scenario = scenario_document(unavailable={"Bench": [[0, 30], [120, 130]]})
    legal = document(case(deadline=120), case(id="b"), scenario=scenario)
    assert read_schedule(saved(tmp_path, legal)).makespan == 120


def test_schedules_come_back_as_they_were_written(tmp_path):
    rng = random.Random(0)
    clock = Clock.starting(parse_moment("2027-10-31T02:30+01:00"), "Europe/Vienna", "s")
    for _ in range(30):
        schedule = replace(random_schedule(rng), target=1.5, expected_feasible=0.1, clock=clock)
        write_schedule(schedule, tmp_path / "copy.json")
        assert read_schedule(tmp_path / "copy.json") == schedule


def test_too_many_slots_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(schedule_file, "MAX_SLOTS", 3)
    with pytest.raises(InputError, match="over 3 slots"):
        read_schedule(saved(tmp_path, document(case(), case(id="b"))))
