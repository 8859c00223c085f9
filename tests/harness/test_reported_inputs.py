"""Files of the kinds that people report, through the command line."""

import json

import pytest

from scenarios.files.scenario_file import read_scenario
from scenarios.tree import Activity, Sequence
from tests.support.command_line import overbook
from tests.support.languages import language
from tests.support.paths import FIXTURES

INPUTS = FIXTURES / "inputs"
PLAIN = {"Receive": 600, "Assess": 1200, "Check": 600, "Close": 600}
UNREPAIRED = json.loads((FIXTURES / "version-1" / "durations.json").read_text())
START = "--start 2027-01-11T08:00"


@pytest.fixture
def discover(tmp_path):
    def discover(name, flags="", *paths):
        output = tmp_path / "scenario.json"
        outcome = overbook(f"discover {{}} -o {{}} --json {flags}", INPUTS / name, output, *paths)
        return read_scenario(output), outcome

    return discover


@pytest.fixture
def solve(tmp_path):
    def solve(scenario, cases, flags="", status=0):
        output = tmp_path / "schedule.json"
        line = f"solve {{}} --cases {{}} -o {{}} --method baseline --json {flags}"
        outcome = overbook(line, scenario, cases, output, status=status)
        return outcome if status else (json.loads(output.read_text())["cases"], outcome)

    return solve


@pytest.mark.parametrize(
    ("name", "durations", "note"),
    [
        ("placeholder-dates.csv", PLAIN, "placeholder_times"),
        ("zero-dates.csv", PLAIN, "placeholder_times"),
        ("date-only-activity.csv", PLAIN, "date_only"),
        ("overnight.csv", dict.fromkeys(PLAIN, 3600), "off_hours"),
        ("batch.csv", {"Receive": 600, "Assess": 360}, "shared_time"),
        ("zero-length.csv", PLAIN, "zero_lengths"),
        ("instants.csv", dict.fromkeys(PLAIN, 1200) | {"Assess": 1800}, "instants"),
        ("idle-first-event.csv", {"Receive": 600, "Assess": 600, "Check": 600}, "idle_time"),
        ("slash-times.csv", PLAIN, None),
        ("status-column.csv", PLAIN, "statuses"),
        ("long-cell.csv", PLAIN, None),
        ("stray-quotes.csv", PLAIN, "stray_quotes"),
        ("end-date-attribute.xes", PLAIN, None),
        ("classifier.xes", PLAIN, "classifier"),
        ("bpaf.xes", PLAIN, None),
    ],
)
def test_logs(discover, name, durations, note):
    scenario, outcome = discover(name)
    assert scenario.tree == Sequence(tuple(map(Activity, durations)))
    assert scenario.fastest == durations
    assert outcome.json["events"] == outcome.json["cases"] * len(durations) >= 60
    notes = {found["kind"]: found for found in outcome.json["notes"]}
    if note is None:
        assert not notes
    else:
        assert f": {notes[note]['count']} (such as {notes[note]['example']})" in outcome.err


@pytest.mark.parametrize(
    ("name", "cases", "makespan"),
    [("overlapping-work.csv", 1, 4800), ("staffless-wait.csv", 3, 6600)],
)
def test_work_that_runs_side_by_side(discover, solve, tmp_path, name, cases, makespan):
    discover(name)
    assert solve(tmp_path / "scenario.json", cases)[1].json["makespan"] == makespan


@pytest.mark.parametrize("name", UNREPAIRED)
def test_one_flag_gives_the_durations_of_the_first_release(discover, name):
    scenario, _ = discover(name, "--no-repairs --resources all --workers 2")
    assert scenario.resources == UNREPAIRED[name]


def test_the_logs_hours_keep_work_out_of_the_night(discover, solve, tmp_path):
    assert discover("overnight.csv", "--calendar")[1].json["working_hours"] == [
        "Mon-Fri 09:00-17:00"
    ]
    (case,), _ = solve(tmp_path / "scenario.json", 1, "--start 2027-01-15T15:00")
    assert [slot["start"] / 3600 for slot in case["plan"]["sequence"]] == [0, 1, 66, 67]


@pytest.mark.parametrize(
    ("model", "log", "traces"),
    [
        ("two-pools.bpmn", "plain.csv", "RAKC"),
        ("unstructured.bpmn", "unstructured.csv", "RC RK AK"),
        ("two-exits.bpmn", "two-exits.csv", "RK RAC RARK RARAC RARARK"),
        ("default-flow.bpmn", "default-flow.csv", "RAC RKC"),
        ("suffixed-labels.ptml", "plain.csv", "RAKC"),
    ],
)
def test_models(discover, model, log, traces):
    scenario, outcome = discover(log, "--model {}", INPUTS / model)
    letters = dict(zip(PLAIN, "RAKC", strict=True))
    assert language(scenario.tree, 6, letters=letters) == set(traces.split())
    assert outcome.json["fitness"] == 1


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("date-deadline.xlsx", [("A", 0, 144_000)]),
        ("padded-ids.xlsx", [("0417", 0, None)]),
        ("dotted-times.csv", [("A", 3600, None), ("B", 18_000, None)]),
        ("military-times.csv", [("A", 1800, 28_800), ("B", 6300, 32_400)]),
    ],
)
def test_case_files(solve, name, expected):
    cases, _ = solve("repair-shop", INPUTS / name, START)
    assert [(c["id"], c.get("release", 0), c.get("deadline")) for c in cases] == expected


def test_a_formula_that_no_spreadsheet_has_saved(solve):
    refusal = solve("repair-shop", INPUTS / "unsaved-formula.xlsx", START, status=2).err
    assert "cell C3" in refusal and "in a spreadsheet and save" in refusal
