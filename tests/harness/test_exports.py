import csv
import random
from dataclasses import replace
from datetime import datetime

import pandas as pd
import pytest
from openpyxl import load_workbook

import overbook as api
from harness.exports.slots import slot_rows
from scenarios.clock import Clock
from scenarios.logs import read_log
from scenarios.models import read_model
from scenarios.tree import activities
from tests.support.command_line import overbook
from tests.support.generate import random_schedule
from tests.support.paths import EXAMPLES

pytestmark = pytest.mark.usefixtures("folder")

SHARED_REPAIR = EXAMPLES / "shared-second-repair.json"


@pytest.fixture
def awkward():
    """IDs that a spreadsheet would run or mangle, in the second before the clocks go back."""
    schedule = api.read_schedule(SHARED_REPAIR)
    ids = ["=HYPERLINK(1)", "007 Zoë\x07"]
    cases = tuple(replace(case, id=id) for case, id in zip(schedule.cases, ids, strict=True))
    start = datetime.fromisoformat("2027-10-31T02:59:59+02:00")
    return replace(schedule, cases=cases, clock=Clock.starting(start, "Europe/Vienna", "s"))


def test_overlaps_are_those_that_comparing_every_pair_finds():
    rng = random.Random(0)
    for _ in range(40):
        schedule = random_schedule(rng, leaves=3, iterations=2)
        slots = [(case.id, slot) for case in schedule.cases for slot in case.slots]
        for position, row in enumerate(slot_rows(schedule)):
            expected = [
                f"{id}: {other.activity}"
                for at, (id, other) in enumerate(slots)
                if at != position
                and other.resource == row["resource"]
                and max(other.start, row["start"]) < min(other.end, row["end"])
            ]
            assert row["overlaps"].replace(" (alternative)", "") == "; ".join(expected)


def test_csv_has_a_row_for_each_slot_with_its_chance():
    overbook("export {} -o slots.csv", SHARED_REPAIR)
    table, schedule = pd.read_csv("slots.csv"), api.read_schedule(SHARED_REPAIR)
    assert list(table) == ["case", "activity", "resource", "start", "end", "need", "overlaps"]
    assert list(table["end"]) == [slot.end for case in schedule.cases for slot in case.slots]
    assert list(table["need"]) == pytest.approx(
        [p for plan in schedule.unrolled for p in plan.need]
    )


def test_csv_is_safe_in_a_spreadsheet_and_right_across_a_change_of_the_clocks(folder, awkward):
    api.export(awkward, "slots.csv")
    rows = list(csv.DictReader((folder / "slots.csv").read_text("utf-8-sig").splitlines()))
    assert not any(cell.startswith("=") for row in rows for cell in row.values())
    assert rows[0]["start"] == "2027-10-31T02:59:59+02:00"
    assert rows[0]["end"].startswith("2027-10-31T02:0")
    assert rows[0]["end"].endswith("+01:00")


def test_xlsx_has_text_and_dates_but_no_formula(awkward):
    api.export(awkward, "slots.xlsx")
    rows = list(load_workbook("slots.xlsx").active.iter_rows())
    assert len(rows) == 1 + awkward.slot_count
    assert not any(cell.data_type == "f" for row in rows for cell in row)
    assert (rows[1][0].value, rows[-1][0].value) == ("=HYPERLINK(1)", "007 Zoë\ufffd")
    assert rows[1][3].value == datetime(2027, 10, 31, 2, 59, 59)


@pytest.mark.parametrize("name", ["runs.csv", "runs.xes.gz"])
def test_simulated_runs_are_read_back_with_their_durations(name):
    exported = overbook(f"export {{}} -o {name} --runs 30 --json", SHARED_REPAIR).json
    log, durations = read_log(name), api.read_schedule(SHARED_REPAIR).scenario.durations
    assert (len(log.traces), len(log.events)) == (60, exported["count"])
    for resource, skills in api.discover(name, resources="all").scenario.resources.items():
        assert skills == {activity: durations[activity][resource] for activity in skills}


@pytest.mark.filterwarnings("ignore")
def test_pm4py_reads_simulated_runs():
    import pm4py

    count = api.export(SHARED_REPAIR, "runs.xes", runs=3).count
    api.export(SHARED_REPAIR, "runs.csv", runs=3)
    for log in (pm4py.read_xes("runs.xes"), pm4py.format_dataframe(pd.read_csv("runs.csv"))):
        assert len(log) == count
        assert sum(pm4py.get_start_activities(log).values()) == 6


def test_one_run_keeps_the_cases_own_ids():
    api.export(SHARED_REPAIR, "run.xes")
    assert set(read_log("run.xes").traces) == {c.id for c in api.read_schedule(SHARED_REPAIR).cases}


def test_a_scenarios_tree_becomes_ptml():
    overbook("export repair-shop -o tree.ptml")
    assert activities(read_model("tree.ptml")) == activities(api.read_scenario("repair-shop").tree)
