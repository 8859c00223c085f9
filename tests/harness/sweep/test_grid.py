import re
from dataclasses import replace

import pytest

from harness.sweep.cell import solve_key
from harness.sweep.grid import read_study
from harness.sweep.progress import Progress
from scenarios.errors import InputError
from scenarios.files.scenario_file import read_scenario, write_scenario
from tests.support.paths import ROOT
from tests.support.sweeps import AWKWARD_NAMES, write_experiment

DESK = read_scenario("service-desk")
CLEAN = 'scenarios = ["service-desk"]\ncases = [1, 5]  # größer\ntargets = ["60%"]\n'


def cells(folder, **keys):
    return read_study(write_experiment(folder, **keys)).grid.cells


def test_the_paper_grid_has_its_18_settings_by_3_methods():
    grid = read_study("paper", time_limit=3).grid
    assert len({cell.key for cell in grid.cells}) == 54
    sizes = {(cell.cases, cell.target) for cell in grid.cells}
    assert sizes == {(1, 0.6), (1, 0.8), (5, 3), (5, 4), (50, 30), (50, 40)}
    assert grid.settings.time_limit == 3


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace(" ", "\xa0").encode(),
        CLEAN.replace("[1, 5]", '["1", 5.0]').encode(),
        CLEAN.replace('["60%"]', '"60 %"').encode(),
    ],
)
def test_an_experiment_reads_the_same_however_it_was_saved(tmp_path, saved):
    path = tmp_path / "experiment.toml"
    path.write_bytes(CLEAN.encode())
    expected = read_study(path).grid
    path.write_bytes(saved)
    assert read_study(path).grid == expected
    assert len(expected.cells) == 6


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("target = 3", "unknown key 'target'. Did you mean 'targets'?"),
        ("targets = [80%]", "line 2: .* Put a share in quotes"),
        ("targets = [“80%”]", "line 2: .* curly quotes"),
        ('targets = ["60%", "120%"]', r"targets\[1\]: found '120%'"),
        ('name = "C:\\Users"', "line 2: .* forward slashes"),
        ("time_limit = 0,5", "line 2: .* Write numbers as 0.5"),
        ("time_limit = 0", "time_limit: found 0"),
        ('methods = ["decomposd"]', r"methods\[0\]: found 'decomposd'"),
        ('methods = ["mine:go"]', "the method 'mine:go': there is no module 'mine'"),
        ('methods = ["mine.py"]', r"methods\[0\]: .* 'module:function'"),
        ("extra_staff = {Dsk = 1}", r"extra_staff\[0\] for service-desk: 'Dsk' is not a resource"),
        ("cases = []", "cases: .* at least one"),
        ("cases = [5, 2.5]", r"cases\[1\]: found 2.5"),
        ("scenarios = []", "line 2: .* set twice"),
        ("[grid]", r"\[grid\]: .* no sections"),
        ("version = 3", "version: 3 is newer"),
        (f"seeds = {list(range(4000))}", "the grid has 12,000 cells"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_named_with_its_file_and_place(tmp_path, line, message):
    path = tmp_path / "experiment.toml"
    path.write_text(f'scenarios = ["service-desk"]\n{line}\n', encoding="utf-8")
    with pytest.raises(InputError, match=f"experiment.toml: {message}"):
        read_study(path)


def test_a_bad_flag_or_scenario_is_named(tmp_path):
    with pytest.raises(InputError, match=r"^`time_limit`: found -1"):
        read_study("paper", time_limit=-1)
    with pytest.raises(InputError, match=r"scenarios\[0\]: .* Did you mean 'repair-shop'"):
        cells(tmp_path, scenarios=["repairshop"])
    (tmp_path / "log.csv").write_text("case,activity,time\n")
    with pytest.raises(InputError, match="is an event log"):
        cells(tmp_path, scenarios=["log.csv"])


def test_repeats_and_likely_slips_are_pointed_out(tmp_path, caplog):
    found = cells(tmp_path, cases=[5], targets=["60%", 3, 0.8])
    assert [cell.target for cell in found] == [3, 0.8]
    assert "1 of the 3 cells repeat" in caplog.text
    assert 'write "80%"' in caplog.text


def test_scenarios_are_found_beside_the_experiment_and_told_apart(tmp_path):
    write_scenario(replace(DESK, unavailable={"Desk 1": ((0, 9),)}), tmp_path / "sub" / "b.json")
    found = cells(tmp_path, scenarios=["service-desk", "sub\\b.json"], targets=[0.5])
    assert len({cell.scenario for cell in found}) == len({cell.key for cell in found}) == 2


def test_a_key_follows_a_scenarios_contents_and_not_its_path(tmp_path):
    write_scenario(DESK, tmp_path / "copy.json")
    assert cells(tmp_path, scenarios=["copy.json"]) == cells(tmp_path)


def test_every_input_changes_the_key_and_only_the_solvers_change_its_first_part(tmp_path):
    def key(**change):
        return cells(tmp_path, **{"targets": [0.5]} | change)[0].key

    solving = {
        "cases": [2],
        "targets": [0.50000001],
        "methods": ["baseline"],
        "seeds": [1],
        "time_limit": 3,
    }
    solving |= {"plan": "per-case", "min_case_feasibility": 0.1, "max_iterations": 2}
    solving |= {"max_stay": "2h", "probability": 0.9}
    for name, value in solving.items():
        assert solve_key(key(**{name: value})) != solve_key(key())
    for name, value in {"runs": 7, "policy": "hold", "confidence": 0.9}.items():
        assert key(**{name: value}) != key()
        assert solve_key(key(**{name: value})) == solve_key(key())


@pytest.mark.parametrize("name", [*AWKWARD_NAMES, "...", "x" * 500], ids=lambda name: name[:6])
def test_any_name_makes_a_plain_folder_name(tmp_path, name):
    write_scenario(replace(DESK, name=name), tmp_path / "named.json")
    cell = cells(tmp_path, scenarios=["named.json"])[0]
    assert cell.scenario == name
    assert re.fullmatch(r"[a-z0-9-]{1,24}-n1-e0\.6-decomposed-s0-[0-9a-f-]+", cell.key)


def test_either_limit_replaces_the_other(tmp_path):
    keys = {"scenarios": "service-desk", "work_limit": 2}
    by_work = read_study(keys).grid
    assert read_study({"scenarios": "service-desk", "time_limit": 3}, work_limit=2).grid == by_work
    by_time = read_study(keys, time_limit=2).grid
    assert (by_time.settings.work_limit, by_time.settings.limit) == (None, 2)
    assert by_time.cells[0].key != by_work.cells[0].key
    with pytest.raises(InputError, match="Keep one of them"):
        read_study(keys | {"time_limit": 2})


def test_a_floor_of_0_is_the_default_but_for_a_method_that_has_its_own(tmp_path):
    keys = {"methods": ["decomposed", "punctual"], "targets": [0.5]}
    default, explicit = cells(tmp_path, **keys), cells(tmp_path, **keys, min_case_feasibility=0)
    assert [a.key == b.key for a, b in zip(default, explicit, strict=True)] == [True, False]
    assert [cell.on_time for cell in default] == [False, True]


def test_a_table_of_lists_makes_a_family_and_python_may_give_the_values():
    family = {"activities": "4", "loops": [0, 1], "seed": range(2)}
    scenarios = [family, DESK, DESK.with_more("Desk 1")]
    study = read_study({"scenarios": scenarios, "methods": "baseline", "seeds": range(2)})
    assert list(study.scenarios)[3:] == [
        "random-4-loops1-s1",
        "service-desk (no. 5)",
        "service-desk (no. 6)",
    ]
    assert len(study.grid.cells) == 12
    with pytest.raises(InputError, match=r"the experiment: scenarios\[0\]: .* mean 'loops'"):
        read_study({"scenarios": {"loop": 1}})


def test_the_guest_of_the_built_in_study_is_the_one_in_the_manual():
    (file,) = read_study("generated").methods["list_scheduler:first_fit"].code.files.values()
    code = file.path.read_text(encoding="utf-8").partition("\n\n")[2]
    assert code in (ROOT / "docs" / "api.md").read_text(encoding="utf-8")


def test_time_left_starts_from_the_limit_and_learns_from_finished_cells(tmp_path):
    waiting = cells(tmp_path, seeds=[0, 1, 2])
    progress = Progress(waiting, total=10, time_limit=60)
    assert progress.line(threads=2) == "4/10 cells done, about 3 min left"
    progress.finished(waiting[0], seconds=4)
    assert progress.line(threads=2) == "5/10 cells done, about 10 s left"


@pytest.mark.parametrize(("method", "is_idle"), [("decomposed", True), ("punctual", False)])
def test_a_tolerance_that_nothing_reads_is_pointed_out(tmp_path, caplog, method, is_idle):
    cells(tmp_path, methods=[method], policy="hold", tolerance=60)
    assert ("tolerance has no effect" in caplog.text) == is_idle
