"""`replan`, from the command line and from Python."""

import json
import random
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
import vobject

import overbook as api
from scenarios.checks import check_schedule
from scenarios.revisions import bookings
from tests.support.command_line import overbook
from tests.support.days import COLUMNS, log_until, played
from tests.support.mixed import mixed_schedule
from tests.support.paper import case_feasibilities
from tests.support.timed import timed_schedule

METHODS = ["baseline", "decomposed", "integrated", "punctual"]
SHOP = {
    "name": "shop",
    "time_unit": "min",
    "tree": {
        "sequence": [
            "Blood",
            "Lab",
            "Consult",
            {"choice": [None, "Review"], "p": [0.6, 0.4]},
            "Pay",
        ]
    },
    "resources": {
        "Nurse": {"Blood": 5},
        "Ann": {"Consult": 15, "Review": 10},
        "Bob": {"Consult": 15, "Review": 10},
        "Desk": {"Pay": 2},
    },
    "waits": {"Lab": 40},
    "same_resource": [["Consult", "Review"]],
}


def visit(name, start, doctor, **more):
    def slot(activity, resource, since, until):
        return {
            "activity": activity,
            "resource": resource,
            "start": start + since,
            "end": start + until,
        }

    review = {"choice": [None, slot("Review", doctor, 60, 70)]}
    steps = [
        slot("Blood", "Nurse", 0, 5),
        slot("Lab", None, 5, 45),
        slot("Consult", doctor, 45, 60),
    ]
    return {"id": name, "plan": {"sequence": [*steps, review, slot("Pay", "Desk", 80, 82)]}, **more}


def shop(tmp_path, *cases, **more):
    scenario = {"format": "overbook-scenario", "version": 2, **SHOP}
    cases = cases or (visit("a", 0, "Ann"), visit("b", 5, "Bob"), visit("c", 30, "Ann"))
    document = {"format": "overbook-schedule", "version": 2, "scenario": scenario, "cases": cases}
    (tmp_path / "day.json").write_text(json.dumps(document | {"target": 0.8 * len(cases)} | more))
    return tmp_path / "day.json"


def log(*rows):
    return pd.DataFrame([[str(cell) for cell in row] for row in rows], columns=COLUMNS)


def slots(found, name):
    case = next(case for case in found.schedule.cases if case.id == name)
    return {slot.activity: (slot.resource, slot.start) for slot in case.slots}


BLOOD = (
    ("a", "Blood", "Nurse", 0, 5),
    ("b", "Blood", "Nurse", 5, 10),
    ("c", "Blood", "Nurse", 30, 35),
)


@cache
def clinic(method):
    return api.solve(
        "day-clinic", cases=12, method=method, start="2027-01-11T08:00", time_limit=0.5, workers=1
    ).schedule


@pytest.mark.parametrize("method", METHODS)
def test_with_nothing_changed_nothing_moves(method):
    found = api.replan(clinic(method), now=0, workers=1)
    assert (found.kept, found.moved, found.added) == (clinic(method).slot_count, 0, 0)
    assert [case.slots for case in found.schedule.cases] == [c.slots for c in clinic(method).cases]


def test_a_day_that_goes_as_booked_moves_nothing(tmp_path):
    day = api.read_schedule(shop(tmp_path))
    for seed in range(3):
        rows = played(day, seed)
        for now in sorted({time for row in rows for time in row[3:]})[:-2]:
            found = api.replan(day, now=now, log=log_until(now, rows), workers=1)
            assert (found.moved, found.added) == (0, 0), (seed, now)


@pytest.mark.parametrize("method", METHODS)
def test_a_lost_doctor_moves_few_and_the_day_goes_on(method, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    day = clinic(method)
    rows, now = played(day, 2), 50
    first = api.replan(
        day, "1.json", now=now, log=log_until(now, rows), outage="Doctor 2", workers=1
    )
    for case in first.schedule.cases:
        assert all(slot.start >= now and slot.resource != "Doctor 2" for slot in case.slots)
    lost = {old.case for old in bookings(day) if old.slot.resource == "Doctor 2"}
    waiting = {case.id for case in day.cases if case.start >= now} - lost
    assert first.moved and not {move.case for move in first.moves} & waiting
    assert (first.expected_on_time or first.expected_feasible) >= first.target - 1e-9
    assert overbook("validate 1.json --runs 4000 --json").json["verdict"] == "holds"
    overbook("stress 1.json --stress outage --runs 100")
    for name in ("1.xlsx", "1.ics"):
        overbook(f"export 1.json -o {name}")

    since = played(first.schedule, 3)
    rows = [row for row in rows if row[3] <= now and row[4] <= now] + since
    whole, part = (
        api.replan("1.json", now=130, log=log_until(130, r), workers=1) for r in (rows, since)
    )
    assert whole.schedule.cases == part.schedule.cases and whole.schedule.revision.number == 2
    assert all(slot.resource != "Doctor 2" for case in whole.schedule.cases for slot in case.slots)


@pytest.mark.parametrize("make", [mixed_schedule, timed_schedule])
def test_anyones_schedule_stays_legal_and_its_promise_true(make):
    rng, moved = random.Random(3), 0
    for seed in range(25):
        day = make(rng)
        rows, now = played(day, seed), rng.randint(0, day.makespan)
        outage = [f"{rng.choice(sorted(day.scenario.resources))}@{now}..{now + 3}"] * (seed % 2)
        try:
            found = api.replan(day, now=now, log=log_until(now, rows), outage=outage, workers=1)
        except api.OverbookError as error:
            assert "nothing is left" in str(error) or "can be reached" in str(error)
            continue
        later, moved = found.schedule, moved + found.moved
        check_schedule(later)
        assert all(slot.start >= now for case in later.cases for slot in case.slots)
        assert found.kept + found.moved + found.added == later.slot_count
        if later.tolerance is None and later.slot_count < 14:
            assert sum(case_feasibilities(later)) >= later.target - 1e-9
        again = api.replan(later, now=now, log=log_until(now, rows), workers=1)
        assert again.moved == 0
    assert moved > 20


def test_running_work_and_a_wait_under_way_hold_back_what_follows(tmp_path):
    rows = log(*BLOOD[:2], ("c", "Blood", "Nurse", 40, 45), ("a", "Consult", "Ann", 58, ""))
    found = api.replan(shop(tmp_path), now=60, log=rows)
    assert found.schedule.scenario.unavailable["Ann"] == ((60, 73),)
    assert slots(found, "a")["Review"] == ("Ann", 73) and "Consult" not in slots(found, "a")
    assert "Lab" not in slots(found, "c") and slots(found, "c")["Consult"][1] >= 85


def test_a_case_keeps_the_doctor_who_saw_it_unless_that_one_is_lost(tmp_path):
    rows = log(*BLOOD, ("a", "Consult", "Bob", 45, 60))
    assert slots(api.replan(shop(tmp_path), now=60, log=rows), "a")["Review"][0] == "Bob"
    found = api.replan(shop(tmp_path), now=60, log=rows, outage="Bob")
    assert slots(found, "a")["Review"] == ("Ann", 60)
    assert any("somebody else" in warning and warning.endswith(" a.") for warning in found.warnings)


def test_an_outage_that_is_over_gets_a_warning(tmp_path):
    for end, count in ((60, 1), (61, 0)):
        found = api.replan(shop(tmp_path), now=60, log=log(*BLOOD), outage=f"Bob@50..{end}")
        assert sum("outage of Bob" in warning for warning in found.warnings) == count


def test_a_booking_that_was_let_pass_is_not_needed_only_if_the_log_goes_beyond_it(tmp_path):
    rows = [*BLOOD, ("a", "Consult", "Ann", 45, 60)]
    unsure = api.replan(shop(tmp_path), now=66, log=log(*rows, ("b", "Consult", "Bob", 50, "")))
    assert "Review" in slots(unsure, "a") and not unsure.passed
    sure = api.replan(shop(tmp_path), now=65, log=log(*rows, ("b", "Consult", "Bob", 50, 65)))
    assert slots(sure, "a") == {"Pay": ("Desk", 80)} and sure.passed == ("a",) and not sure.moved
    came_after_all = log(*rows, ("b", "Consult", "Bob", 50, 65), ("a", "Review", "Ann", 66, 74))
    last = api.replan(sure, now=74, log=came_after_all)
    assert slots(last, "a") == {"Pay": ("Desk", 80)} and not last.unexplained


def test_who_came_and_who_did_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shop(tmp_path, clock={"start": "2027-01-11T08:00", "time_zone": "Europe/Vienna"})
    Path("log.csv").write_text(
        "case,activity,resource,start,end\na,Blood,Nurse,08:00,2027-01-11T07:05Z\n"
        "z,Blood,Nurse,08:18,\nc,Pay,Desk,08:10,08:12\n"
    )
    Path("cases.csv").write_text("id\na\nc\nd\n")
    done = overbook(
        "replan day.json --now 08:20 --log log.csv --cases cases.csv -o new.json --json"
    )
    told = done.json
    assert [told[key] for key in ("dropped", "new", "unexplained", "finished")] == [
        ["b"],
        ["d"],
        ["c"],
        ["c"],
    ]
    assert (told["kept"], told["moved"], told["added"]) == (3, 0, 5)
    assert (
        "not on the list: z" in told["warnings"][1]
        and "'Pay' comes too early" in told["warnings"][0]
    )
    assert api.read_schedule("new.json").cases[1].start == 23
    assert set(overbook("solve repair-shop --time-limit 0.1 --json").json) <= set(told) | {
        "history"
    }


def test_an_empty_log_and_one_of_transitions(tmp_path):
    (tmp_path / "empty.csv").write_text("case,activity,resource,start,end\n")
    assert api.replan(shop(tmp_path), now=0, log=tmp_path / "empty.csv").moved == 0
    marks = [("a", "start", "00:00"), ("a", "complete", "00:05"), ("b", "start", "00:06")]
    rows = [(case, "Blood", step, f"2000-01-03 {time}") for case, step, time in marks]
    table = pd.DataFrame(rows, columns=["case", "activity", "lifecycle", "timestamp"])
    found = api.replan(shop(tmp_path), now=8, log=table)
    assert found.schedule.scenario.unavailable == {"Nurse": ((8, 11),)}
    assert slots(found, "b")["Lab"] == (None, 11)


def test_a_deadline_cuts_the_plan_back_or_is_given_up_by_name(tmp_path):
    day = shop(tmp_path, visit("a", 0, "Ann", deadline=82), visit("b", 5, "Bob"))
    tight = api.replan(day, now=15, workers=1)
    assert "Review" not in slots(tight, "a") and tight.schedule.cases[0].deadline == 82
    late = api.replan(day, now=100)
    assert late.schedule.cases[0].deadline is None and "without it: a." in late.warnings[-1]


def test_a_longest_stay_moves_the_arrival_too_or_is_given_up(tmp_path):
    day = shop(tmp_path, visit("a", 0, "Ann"), max_stay=90)
    later = api.replan(day, now=0, outage=["Ann@0..200", "Bob@0..200"])
    assert slots(later, "a")["Blood"][1] >= 137 and later.schedule.max_stay == 90
    apart = [f"Nurse@5..{10**12}", "Desk@0..200"]
    assert "limit is given up" in api.replan(day, now=0, outage=apart).warnings[0]


def test_bookings_that_could_stay_move_only_for_the_target(tmp_path):
    day = shop(tmp_path, visit("a", 0, "Ann"), visit("b", 5, "Ann"), visit("c", 10, "Bob"))
    assert api.replan(day, now=0).moved == 0
    found = api.replan(day, now=0, target=3)
    assert found.expected_feasible == pytest.approx(3) and {m.case for m in found.moves} == {"b"}


def test_a_moved_booking_updates_its_event(tmp_path):
    day = shop(tmp_path, clock={"start": "2027-01-11T08:00", "time_zone": "Europe/Vienna"})
    found = api.replan(day, now="08:40", log=log(*BLOOD), outage="Bob")
    assert {move.case for move in found.moves} == {"b"}

    def events(schedule, name, who):
        api.export(schedule, tmp_path / f"{name}.ics")
        listed = vobject.readOne((tmp_path / name / f"{who}.ics").read_text()).vevent_list
        return {event.uid.value: event.status.value for event in listed}

    had = events(day, "old", "Bob")
    assert events(found, "new", "Bob") == dict.fromkeys(had, "CANCELLED")
    assert set(events(found, "new", "Ann")) == set(events(day, "old", "Ann")) | set(had)


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ("--now 0 --outage Desk", 4, "Nobody is left for 'Pay'"),
        ("--now 0 --outage Anne", 2, "Did you mean 'Ann'"),
        ("--now 0 --absent x", 2, "'x' is not a case"),
        ("--now 0 --absent a --absent b --absent c", 2, "nothing is left"),
        ("--now 10:00", 2, "--start"),
        ("--now soon", 2, "--now"),
    ],
)
def test_refusals_say_what_to_do(tmp_path, flags, status, words):
    assert words in overbook(f"replan {{}} {flags}", shop(tmp_path), status=status).err


@pytest.mark.parametrize(("back", "warns"), [("01-18", False), ("02-06", True)])
def test_work_beyond_the_weeks_whose_hours_are_stored_is_named(back, warns):
    day = {"cases": 2, "start": "2027-01-11T08:00", "time_limit": 0.2}
    earlier = api.solve("day-clinic", method="baseline", **day).schedule
    outage = f"Reception@2027-01-11T08:00..2027-{back}T22:00"
    found = api.replan(earlier, now=0, outage=outage, time_limit=0.5)
    assert any("outside them: case-1, case-2" in text for text in found.warnings) == warns


def test_a_new_log_may_only_complete_what_was_running(tmp_path):
    def marks(*steps):
        rows = [("a", "Blood", step, f"2000-01-03 {time}") for step, time in steps]
        return pd.DataFrame(rows, columns=["case", "activity", "lifecycle", "timestamp"])

    start, end = ("start", "00:00"), ("complete", "00:20")
    first = api.replan(shop(tmp_path), now=3, log=marks(start))
    whole, new = (api.replan(first, now=20, log=marks(*rows)) for rows in ([start, end], [end]))
    assert slots(new, "a")["Consult"][1] >= 20 + 40 and not new.unexplained
    assert new.schedule == whole.schedule


def test_a_floor_for_all_does_not_lower_one_in_the_new_list(tmp_path):
    day = shop(tmp_path, visit("a", 0, "Ann", deadline=82), visit("b", 5, "Bob", min_feasibility=1))
    cases = pd.DataFrame({"id": list("abc"), "min_feasibility": [0.95, None, 0.2]})
    found = api.replan(day, now=0, cases=cases, min_case_feasibility=0.5)
    assert [case.min_feasibility for case in found.schedule.cases] == [0.95, 0.5, 0.5]
    late = {"now": 15, "cases": cases, "target": 2}  # leaves no time for a's review
    found = api.replan(day, min_case_feasibility=0.5, **late)
    assert found.schedule.cases[0].min_feasibility == pytest.approx(0.6, abs=0.011)
    assert found.warnings[-1].endswith("minimum feasibility: a.")
    with pytest.raises(api.UnreachableError, match="min_case_feasibility"):
        api.replan(day, min_case_feasibility=0.7, **late)


@pytest.mark.parametrize("now", ["60m", "1H", "1 hour", "60min"])
def test_now_may_be_any_length_of_time(tmp_path, now):
    assert api.replan(shop(tmp_path), now=now).schedule.revision.now == 60
