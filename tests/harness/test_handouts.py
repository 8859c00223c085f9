import csv
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pandas as pd
import pytest
import vobject
from openpyxl import load_workbook

import overbook as api
from harness.sweep.grid import read_study
from scenarios.clock import Clock
from scenarios.files.schedule_file import write_schedule
from scenarios.revisions import revised
from scenarios.schedule import Case
from scenarios.tree import Sequence
from tests.support.booking import A, book, whole_plan
from tests.support.clinic import CLOCK, morning, visit
from tests.support.command_line import overbook

pytestmark = pytest.mark.usefixtures("folder")

CLASH = "Double-booked: Cy with Ann for Reception at Mon 2027-01-11 08:12 CET."
START = "--start 2027-01-11T08:00 --cases 3 --method baseline --time-limit 0.2 --workers 1"


def events(path):
    calendar = vobject.readOne(Path(path).read_bytes().decode(), validate=True)
    return calendar.contents.get("vevent", [])


def one_job_each(names):
    schedule = book(A, {name: {"A": 60} for name in names}, *([(name, 0)] for name in names))
    return replace(schedule, clock=Clock.starting(datetime(2027, 1, 11, 8), "UTC", "s"))


def test_the_workbook_has_each_appointment_and_each_persons_day():
    schedule = morning()
    assert api.export(schedule, "day.xlsx").sacrifices == ("Not booked: Di.", CLASH)
    slots, appointments, *people = pd.read_excel("day.xlsx", sheet_name=None).items()
    assert len(slots[1]) == schedule.slot_count
    table = appointments[1].set_index("case")
    assert list(table.index) == ["Bo", "Ann", "Cy", "Di"]
    assert list(table.loc["Ann", ["type", "come at"]]) == ["new", datetime(2027, 1, 11, 8, 10)]
    assert table.loc["Di", "note"] == "not booked"
    assert table.loc["Cy", "note"].startswith("double-booked with Ann for Reception")
    booked = [(s.resource, s.start, c.id, s.activity) for c in schedule.cases for s in c.slots]
    listed = [
        (name, CLOCK.floor(row["from"].to_pydatetime()), row["case"], row["activity"])
        for name, sheet in people
        for _, row in sheet.iterrows()
    ]
    assert listed == sorted(slot for slot in booked if slot[0])


def test_csv_gives_a_wait_to_nobody_and_has_types_and_notes():
    api.export(morning(), "day.csv")
    rows = list(csv.DictReader(Path("day.csv").read_text().splitlines()))
    waits = [row for row in rows if row["activity"] == "Lab result"]
    assert [(row["type"], row["resource"], row["overlaps"]) for row in waits] == [
        ("new", "", ""),
        ("returning", "", ""),
    ]
    assert {(row["case"], row["note"]) for row in rows if row["note"]} == {
        ("Cy", "double-booked with Ann")
    }


def test_with_a_tolerance_nobody_is_called_double_booked():
    patient = replace(morning(), tolerance=15)
    printed = str(api.export(patient, "day.ics")) + str(api.show(patient))
    assert "May wait: Cy behind Ann" in printed
    assert "ouble-booked" not in printed + Path("day.ics").read_text()
    assert "15 min late is on time" in events("day.ics")[0].description.value


def test_names_sort_naturally():
    schedule, ordered = (
        one_job_each(["User_10", "user_9", "User_2"]),
        ["User_2", "user_9", "User_10"],
    )
    api.export(schedule, "day.xlsx")
    api.export(schedule.scenario, "staff.xlsx")
    assert load_workbook("day.xlsx").sheetnames[2:] == ordered
    assert [cell.value for cell in load_workbook("staff.xlsx")["People"]["A"][2:]] == ordered
    assert [
        mark.get_text() for mark in api.show(schedule).plot().axes[0].get_yticklabels()
    ] == ordered
    for shown in (schedule, schedule.scenario):
        assert sorted(ordered, key=str(api.show(shown)).index) == ordered


def test_any_name_gets_a_sheet_and_a_file_of_its_own():
    names = ["../up", "a/b", "a:b", "A_b", "CON", "slots", "=1+1", "é" * 300, "é" * 301, "x;y,\nz"]
    files = api.export(one_job_each(names), "out/day.ics").calendars
    assert set(files) == set(Path("out/day").iterdir())
    assert len({file.name.lower() for file in files}) == len(names)
    found = [event.description.value for file in files for event in events(file)]
    assert found == [f"With {name}.".replace("\n", " ") for name in names]
    api.export(one_job_each(names), "day.xlsx")
    titles = load_workbook("day.xlsx").sheetnames
    assert len({title.lower() for title in titles if len(title) <= 31}) == 2 + len(names)


def test_each_persons_calendar_has_their_slots():
    schedule = morning()
    write_schedule(schedule, "day.json")
    printed = overbook("export day.json -o day.ics --json").json
    zero, found = datetime(2027, 1, 11, 7, tzinfo=UTC), []
    for file in map(Path, printed["calendars"]):
        for event in events(file):
            times = (
                (edge.value - zero) / timedelta(minutes=1) for edge in (event.dtstart, event.dtend)
            )
            found.append((file.stem, event.summary.value.partition(" (")[0], *times))
            assert (event.status.value == "TENTATIVE") == ("if needed" in event.summary.value)
    slots = ((case, slot) for case in schedule.cases for slot in case.slots if slot.resource)
    assert sorted(found) == sorted(
        (slot.resource, f"{case.id}: {slot.activity}", slot.start, slot.end) for case, slot in slots
    )
    assert len({event.uid.value for event in events("day.ics")}) == len(found) == printed["count"]
    assert "Ann: Review (if needed, 25%)" in [e.summary.value for e in events("day/Doctor 1.ics")]


def test_a_replanned_day_updates_a_calendar_that_has_read_the_old_one():
    before = morning()
    late = visit("Ann", "new", 40, number=2)  # later, and with others
    left = Sequence(before.scenario.tree.children[3:])
    rest = Case("Ann", whole_plan(left), late.slots[4:], tree=left, type="new")
    after = replace(before, cases=(rest, visit("Eve", "test only", 30)))
    were = [*before.cases[0].slots[4:], *[None] * len(after.cases[1].slots)]
    write_schedule(revised(before, after, 30, were), "after.json")
    api.export(before, "before.ics")
    api.export("after.json", "after.ics")

    def imported(*files):
        kept = {}
        for event in (event for file in files if file.exists() for event in events(file)):
            old = kept.get(event.uid.value)
            if old is None or int(event.sequence.value) > int(old.sequence.value):
                kept[event.uid.value] = event
        return sorted(
            (event.summary.value.partition(" (")[0], CLOCK.floor(event.dtstart.value))
            for event in kept.values()
            if event.status.value != "CANCELLED" and CLOCK.floor(event.dtstart.value) >= 30
        )

    slots = [(f"{c.id}: {s.activity}", s.start, s.resource) for c in after.cases for s in c.slots]
    for who in before.scenario.resources:
        files = [Path(folder, f"{who}.ics") for folder in ("before", "after")]
        assert imported(*files) == sorted(slot[:2] for slot in slots if slot[2] == who)
    everything = sorted(slot[:2] for slot in slots)
    assert imported(Path("before.ics"), Path("after.ics")) == everything
    assert imported(*Path("before").iterdir(), *Path("after").iterdir()) == everything
    old, new = (
        {e.summary.value: e.uid.value for e in events(f"{n}.ics")} for n in ("before", "after")
    )
    assert old["Ann: Consultation"] == new["Ann: Consultation"]


def test_another_day_has_other_events_and_leaves_no_stale_file():
    first = one_job_each(["Ann", "Bo"])
    api.export(first, "day.ics")
    old = {event.uid.value for event in events("day.ics")}
    clock = Clock.starting(datetime(2027, 1, 12, 8), "UTC", "s")
    api.export(replace(first, cases=first.cases[:1], clock=clock), "day.ics")
    assert events("day.ics")[0].uid.value not in old
    assert events("day/Bo.ics") == []


def test_a_calendar_needs_a_clock():
    write_schedule(replace(morning(), clock=None), "day.json")
    assert "--start 2027" in overbook("export day.json -o day.ics", status=2).err
    assert not Path("day").exists()


def test_an_edited_workbook_staffs_every_command_that_takes_a_scenario():
    overbook("export day-clinic -o staff.xlsx")
    workbook = load_workbook("staff.xlsx")
    workbook["People"]["A6"] = "Desk"
    workbook["Hours"]["B3"] = "09:00"
    workbook.save("staff.xlsx")
    assert "Desk: Check-in 4" in overbook("show day-clinic --staff staff.xlsx").out
    overbook(f"solve day-clinic --staff staff.xlsx {START} -o day.json")
    overbook(f"run day-clinic --staff staff.xlsx {START} --no-stress --runs 100 -o out")
    for path in ("day.json", "out/baseline/schedule.json"):
        slots = (slot for case in api.read_schedule(path).cases for slot in case.slots)
        assert min((slot.start, slot.resource) for slot in slots) == (60, "Desk")
    assert "Desk" in api.read_scenario("out/scenario.json").resources
    Path("grid.toml").write_text('scenarios = "day-clinic"\nstart = "2027-01-11T08:00"')
    assert "Desk" in read_study("grid.toml", "staff.xlsx").scenarios["day-clinic"].resources
    assert (
        "is an input" in overbook("solve day-clinic --staff staff.xlsx -o staff.xlsx", status=2).err
    )


def test_a_missing_workbook_is_refused_before_the_log_is_read():
    Path("log.csv").write_text("nonsense\n")
    assert "lost.xlsx" in overbook("run log.csv --staff lost.xlsx -o out", status=2).err


def test_the_report_and_the_chart_show_types_waits_and_who_comes_off_badly():
    api.validate(morning(), runs=200, output="out")
    page = Path("out/report.html").read_text(encoding="utf-8")
    for words in ("Not booked: Di.", CLASH, "Lab result (wait)", "Ann (new): Review"):
        assert words in page
    assert "Not booked: Di." in str(api.report("out"))
    legend = api.show(morning()).plot().legends[-1]
    assert [text.get_text() for text in legend.texts][:2] == ["type: new", "type: returning"]
