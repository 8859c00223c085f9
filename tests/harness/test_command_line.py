import json
import os
import signal

import pytest

from harness.cli.commands import COMMANDS
from scenarios.files.schedule_file import read_schedule
from solvers import solve as solver
from tests.support.command_line import overbook
from tests.support.documents import saved, scenario_document
from tests.support.paths import EXAMPLES

pytestmark = pytest.mark.usefixtures("folder")

SHARED_REPAIR = EXAMPLES / "shared-second-repair.json"
QUICK = "--method decomposed --time-limit 0.2"


def test_discover_solve_and_validate_print_their_keys():
    found = overbook("discover examples/repair-log.csv -o shop.json --seed 1 --json").json
    assert {"cases", "events", "activities", "resources", "fitness"} <= found.keys()

    solved = overbook(f"solve shop.json -o plan.json --cases 3 {QUICK} --json").json
    assert {"method", "makespan_bound", "optimal", "superfluous", "seconds"} <= solved.keys()
    schedule = read_schedule("plan.json")
    assert (solved["makespan"], solved["slots"]) == (schedule.makespan, schedule.slot_count)
    assert schedule.target == 2.4
    assert sum(solved["case_feasibility"]) == pytest.approx(solved["expected_feasible"])

    checked = overbook("validate plan.json --runs 2000 --json").json
    assert (checked["runs"], checked["verdict"], checked["target_verdict"]) == (
        2000,
        "holds",
        "met",
    )
    assert checked["expected_feasible_upper"] == pytest.approx(solved["expected_feasible_upper"])
    assert {"id", "bound", "mean", "low", "high"} <= checked["cases"][0].keys()
    assert checked["simulated"].keys() == checked["all_feasible"].keys() == {"mean", "low", "high"}

    tested = overbook("backtest plan.json examples/repair-log.csv --runs 500 --json").json
    assert tested["traces"] == found["cases"]
    assert {"plan_fit", "simulated", "expected_feasible"} <= tested.keys()


def test_stress_takes_an_outage_for_a_while():
    case = read_schedule(SHARED_REPAIR).cases[0]
    resource, end = case.slots[0].resource, case.slots[0].end

    def left(outage):
        found = overbook("stress {} --outage {} --runs 500 --json", SHARED_REPAIR, outage).json
        assert "breaking_point" in found
        return found["results"][-1]["simulated"]["mean"]

    assert left(f"{resource}@0..{end}") <= 1 < left(f"{resource}@90000..99000")


def test_a_false_claim_exits_3(folder):
    claim = json.loads(SHARED_REPAIR.read_text()) | {"expected_feasible": 1.95}
    outcome = overbook("validate {}", saved(folder, claim), status=3)
    assert outcome.out.startswith("REFUTED")


@pytest.mark.parametrize(
    ("flags", "reason"), [("--target 100%", "loop"), ("--cases 5 --target 80", "--target 80%")]
)
def test_a_target_out_of_reach_exits_4_and_writes_nothing(folder, flags, reason):
    for command in ("solve repair-shop -o out", "run repair-shop -o out"):
        assert reason in overbook(f"{command} {flags}", status=4).err
    assert not (folder / "out").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run repair-shop", "Missing option '-o'"),
        ("solve repair-shop -o x --taget 5", "--target"),
        ("solve repair-shop -o x --target most", "--target is 'most'"),
        ("solve repair-shop -o x --target nan", "--target is 'nan'"),
        ("solve repair-shop -o x --target 120%", "up to 100%"),
        ("solve repair-shop -o x --cases 0", "--cases is 0"),
        ("solve repair-shop -o x --cases 999999999", "from 1 to"),
        ("solve repair-shop -o x --cases gone.csv", "gone.csv"),
        ("solve repair-shop -o x --time-limit nan", "--time-limit"),
        ("solve repair-shop -o x --workers 0", "--workers"),
        ("solve repair-shop -o x --seed -1", "--seed"),
        ("solve repair-shop -o x --max-iterations 0", "--max-iterations"),
        ("solve repair-shop -o x --min-case-feasibility 80", "--min-case-feasibility"),
        ("solve repair-shop -o x --time-zone UTC", "--start"),
        ("solve repair-shop -o x --sheet One", "--sheet would do nothing"),
        ("solve repair-shop -o examples", "is a folder"),
        ("solve repair-shop -o examples/clinic.json/x", "cannot be written"),
        (f"solve repair-shop -o {'x' * 300}", "cannot be written"),
        (f"show {'x' * 300}", "Check the path"),
        ("solve examples/clinic.json -o x", "--start"),
        ("solve examples/clinic.json -o examples/../examples/clinic.json", "is an input"),
        ("solve examples/repair-log.csv -o x", "overbook discover"),
        ("discover examples/repair-log.csv -o examples/repair-log.csv", "is an input"),
        ("discover examples/repair-log.csv -o x --since monday", "--since"),
        ("validate examples/clinic.json", "overbook solve"),
        ("validate repair-shop", "overbook solve"),
        ("validate gone.json", "gone.json: cannot be read"),
        ("run repair-shop -o x --runs 5 --half-width 1", "Give only one"),
        ("run repair-shop -o x --holdout 20%", "--holdout would do nothing"),
        ("run repair-shop -o examples/clinic.json", "cannot be written"),
        ("run examples/repair-log.csv -o x --holdout 20", "--holdout is '20'"),
        ("run examples/repair-log.csv -o x --target most", "--target"),
        ("report examples", "holds no results"),
        ("show repair-shop --case 1", "has no cases"),
        ("export repair-shop -o x.pdf", "the ending picks the format"),
    ],
    ids=lambda value: value[:60],
)
def test_bad_usage_exits_2_before_any_work(folder, line, message):
    before = {path: path.stat().st_mtime_ns for path in folder.rglob("*")}
    outcome = overbook(line, status=2)
    assert outcome.err.startswith("Error: ")  # no line of progress came first
    assert message in outcome.err
    assert outcome.out == ""
    assert {path: path.stat().st_mtime_ns for path in folder.rglob("*")} == before


def test_without_an_output_the_figures_are_printed_and_nothing_is_written(folder):
    assert overbook("discover examples/repair-log.csv --json").json["cases"] == 200
    assert "Not saved" in overbook(f"solve repair-shop --cases 1 {QUICK}").err
    assert [path.name for path in folder.iterdir()] == ["examples"]


def test_with_json_even_an_error_is_one_object():
    assert overbook("validate gone.json --json", status=2).json["status"] == 2
    assert "--rums" in overbook("validate x --rums 5 --json", status=2).json["error"]


def test_a_target_that_looks_like_a_share_is_queried():
    assert "--target 80%" in overbook(f"solve service-desk -o x --target 0.8 {QUICK} -q").err


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_every_command_has_a_help_page(command):
    assert f"overbook {command.name} " in overbook(f"{command.name} --help").out


def test_version():
    assert overbook("--version").out.startswith("overbook 2.")


def test_names_are_printed_as_text(folder):
    names = ["[bold]x[/oops]", "\x1b[2Jwipe", "two\nlines", "\u202egnp.exe", "修理"]
    tree, resources = {"sequence": names}, {name: {name: 1} for name in names}
    path = saved(folder, scenario_document(name=names[1], tree=tree, resources=resources))
    lines = ["show {}", f"solve {{}} -o plan.json --cases 1 {QUICK}", "show plan.json"]
    printed = "".join(overbook(line, path).out for line in lines)
    assert all(name in printed for name in ("[bold]x[/oops]", "two lines", "修理"))
    assert all(line.isprintable() for line in printed.splitlines())


@pytest.fixture
def ctrl_c_while_solving(monkeypatch):
    search = solver._answer

    def interrupted(*arguments):
        os.kill(os.getpid(), signal.SIGINT)
        return search(*arguments)

    monkeypatch.setattr(solver, "_answer", interrupted)


@pytest.mark.usefixtures("ctrl_c_while_solving")
def test_ctrl_c_saves_the_best_so_far_and_exits_130():
    solved = overbook("solve repair-shop -o plan.json --time-limit 600 --json", status=130).json
    assert read_schedule("plan.json").makespan == solved["makespan"]
    assert solved["expected_feasible"] >= 8


@pytest.mark.usefixtures("ctrl_c_while_solving")
def test_an_interrupted_run_says_how_to_get_its_report(folder):
    printed = overbook("run repair-shop -o out --time-limit 600", status=130).out
    assert [path.name for path in folder.glob("out/*/")] == ["decomposed"]
    overbook(printed.rpartition(": overbook ")[2] + " --runs 100")
    assert (folder / "out" / "report.html").exists()
