import json
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import overbook as api
from harness.job import reporting, steps
from scenarios.errors import InputError, UnreachableError
from tests.support.command_line import overbook
from tests.support.documents import saved
from tests.support.paths import EXAMPLES, FIXTURES, ROOT

QUICK = "--cases 3 --time-limit 0.2 --runs 1000 --no-stress"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """The whole job from a log: its folder and what it printed."""
    out = tmp_path_factory.mktemp("job") / "out"
    line = "run {} -o {} --cases 2 --time-limit 0.3 --runs 2000 --holdout 25% --json"
    return out, overbook(line, ROOT / "examples" / "repair-log.csv", out).json


@pytest.fixture
def out(finished, folder, monkeypatch):
    """A copy of that folder. Reports take a second to draw, so they only list their methods."""

    def names(report, spell, charts):
        return " ".join(method.name for method in report.methods)

    monkeypatch.setattr(reporting, "render", names)
    return shutil.copytree(finished[0], folder / "out")


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_all_methods_are_solved_validated_and_reported(finished):
    out, printed = finished
    assert printed["report"] == str(out / "report.html")
    assert list(printed["methods"]) == ["baseline", "decomposed", "integrated", "punctual"]
    for name, found in printed["methods"].items():
        schedule = api.read_schedule(out / name / "schedule.json")
        assert schedule.scenario == api.read_scenario(out / "scenario.json")
        assert schedule.makespan == found["solve"]["makespan"]
        stored = json.loads((out / name / "validation.json").read_text())
        assert stored["simulated"] == found["validate"]["simulated"]
        assert stored["verdict"] == "holds"
        assert stored["cross_check"]["runs"] > 0 == stored["cross_check"]["disagreements"]
        assert found["stress"]["recovery"] is not None
        assert bool(found["stress"]["results"]) == (name != "baseline")
    makespans = {name: found["solve"]["makespan"] for name, found in printed["methods"].items()}
    assert makespans["integrated"] <= makespans["decomposed"]
    assert len(printed["comparison"]["differences"]) == 3


def test_held_out_cases_are_tested_but_not_learnt_from(finished):
    printed = finished[1]
    backtest = printed["methods"]["decomposed"]["backtest"]
    assert (printed["discover"]["cases"], backtest["traces"]) == (150, 50)
    assert not backtest["in_sample"]


def test_the_report_is_drawn_again_from_what_is_stored(finished, folder):
    out = shutil.copytree(finished[0], folder / "moved")
    (out / "report.html").unlink()
    assert overbook("report moved --json").json["methods"] == finished[1]["methods"]
    assert (out / "report.html").read_text() == (finished[0] / "report.html").read_text()


def test_a_new_run_removes_the_old_results_and_nothing_else(out):
    (out / "baseline" / "notes.txt").write_text("mine")
    scenario = (out / "scenario.json").stat().st_mtime_ns
    overbook(f"run out/scenario.json -o out --method decomposed {QUICK}")
    assert {path.relative_to(out).as_posix() for path in out.glob("*/*")} == {
        "baseline/notes.txt",
        *(f"decomposed/{part}.json" for part in ("schedule", "solve", "validation", "overlaps")),
        "decomposed/on_time.json",
    }
    assert (out / "scenario.json").stat().st_mtime_ns == scenario
    assert overbook("report out --json").json["discover"] is None
    assert (out / "report.html").read_text() == "decomposed"


def test_progress_is_indented_under_its_stage(out):
    err = overbook(f"run service-desk -o out --method baseline {QUICK} --stress").err
    assert "\nStressing the baseline schedule (--no-stress skips this)\n  " in err
    assert "\nDrawing the report\n" in err


def test_a_run_that_fails_leaves_the_old_one_whole(out):
    before = files(out)
    overbook("run repair-shop -o out --target 100%", status=4)
    assert files(out) == before


def test_a_method_that_misses_the_target_does_not_stop_the_others(out, monkeypatch):
    solve = steps.solve_request

    def without_decomposed(request, method, *rest):
        if method.name == "decomposed":
            raise UnreachableError("The deadlines leave too little room.")
        return solve(request, method, *rest)

    monkeypatch.setattr(steps, "solve_request", without_decomposed)
    printed = overbook(f"run service-desk -o out {QUICK}").out
    assert "No decomposed schedule: The deadlines leave too little room." in printed
    assert (out / "report.html").read_text() == "baseline integrated"


def test_a_stress_test_beyond_its_limits_does_not_cost_the_report(out, monkeypatch):
    def too_large(*_):
        raise InputError("too large")

    monkeypatch.setattr(steps, "stress", too_large)
    outcome = overbook(f"run service-desk -o out --method baseline {QUICK} --stress")
    assert "left out of the report: too large" in outcome.err
    assert (out / "report.html").read_text() == "baseline"


def test_results_are_not_shown_for_a_schedule_that_has_changed(out):
    shutil.copy(out / "baseline" / "schedule.json", out / "decomposed" / "schedule.json")
    assert "has changed" in overbook("report out", status=2).err


def test_a_later_result_joins_the_run_of_its_schedule(out):
    overbook("backtest out/integrated/schedule.json examples/repair-log.csv -o out --runs 100")
    backtests = api.report(out).backtests
    assert (backtests["integrated"].traces, backtests["decomposed"].traces) == (200, 50)
    assert backtests["integrated"].in_sample


def test_a_runs_folder_in_place_of_a_schedule_points_to_one(out):
    assert "punctual" in overbook("validate out", status=2).err


def test_another_schedule_does_not_displace_a_run(out):
    before = files(out)
    outcome = overbook("validate {} -o out", EXAMPLES / "freed-slot.json", status=2)
    assert "would be lost" in outcome.err
    assert files(out) == before


def test_a_stress_test_is_reported_only_with_a_validation(out):
    overbook("stress {} --stress loops --runs 100 -o new", EXAMPLES / "shared-second-repair.json")
    found = overbook("report new --json").json["methods"]["schedule"]
    assert found.keys() == {"validate", "stress"}


def test_a_stored_refutation_exits_3_again(out, folder):
    claim = json.loads((EXAMPLES / "freed-slot.json").read_text()) | {"expected_feasible": 1.9}
    overbook("validate {} -o new --runs 1000", saved(folder, claim), status=3)
    assert overbook("report new", status=3).out.startswith("REFUTED")


def test_a_result_can_be_stored_alone(folder):
    overbook("validate {} -o result.json --runs 100", EXAMPLES / "freed-slot.json")
    assert json.loads((folder / "result.json").read_text())["runs"] == 100


def test_a_sweeps_folder_is_reported_on_but_never_run_into(folder):
    shutil.copytree(FIXTURES / "sweep-v1", folder / "study")
    assert "holds a sweep" in overbook("run repair-shop -o study", status=2).err
    printed = overbook("report study --json").json
    assert (printed["cells"], printed["reused"], printed["failed"]) == (2, 1, 1)


def test_a_second_run_waits_for_the_first_and_replaces_it_whole(out, monkeypatch):
    writing, waiting = threading.Event(), threading.Event()
    validate = steps.validate

    def validate_when_another_waits(*arguments):
        writing.set()
        assert waiting.wait(60)
        return validate(*arguments)

    monkeypatch.setattr(steps, "validate", validate_when_another_waits)
    monkeypatch.setattr(steps.logger, "warning", lambda text: "Waiting" in text and waiting.set())
    quick = {"cases": 2, "time_limit": 0.1, "runs": 100, "stress": False}
    with ThreadPoolExecutor() as pool:
        first = pool.submit(api.run, "repair-shop", out, method="baseline", **quick)
        assert writing.wait(60)
        second = api.run("service-desk", out, method="decomposed", **quick)
    assert list(first.result().validations) == ["baseline"]
    assert api.report(out).to_json() == second.to_json()
    assert [path.parent.name for path in out.glob("*/schedule.json")] == ["decomposed"]
    assert api.read_scenario(out / "scenario.json").name == "service-desk"
