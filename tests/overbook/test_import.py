import os
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGES = ["harness", "reports", "scenarios", "simulator", "solvers"]


def start(*command, cwd=None, **variables):
    environment = os.environ | variables
    return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)


def test_help_loads_no_heavy_library(tmp_path):
    done = start(sys.executable, "-X", "importtime", "-m", "overbook", "run", "-h", cwd=tmp_path)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in loaded
    assert loaded.isdisjoint({"pm4py", "ortools", "numba", "matplotlib", "pandas", "numpy"})


def test_a_users_own_modules_never_break_the_command_line(tmp_path):
    for name in [*PACKAGES, "click", "json"]:
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    done = start(sys.executable, "-m", "overbook", "show", "repair-shop", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert "Quality Control" in done.stdout


def test_nor_do_they_on_the_python_path(tmp_path):
    (tmp_path / "harness.py").write_text("raise SystemExit('the wrong module')")
    done = start(Path(sys.executable).with_name("overbook"), "--help", PYTHONPATH=str(tmp_path))
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("file", ["simulator.py", "solvers/__init__.py"])
def test_in_a_program_they_get_a_clear_message(tmp_path, file):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).touch()
    done = start(sys.executable, "-c", "import overbook", cwd=tmp_path)
    assert f"{file.partition('/')[0]} hides Overbook's own package" in done.stderr


def test_folders_of_data_with_those_names_do_no_harm(tmp_path):
    for name in PACKAGES:
        (tmp_path / name).mkdir()
    done = start(sys.executable, "-c", "from overbook import InputError", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")


def test_validating_loads_no_library_of_logs_or_charts():
    schedule = Path(__file__).parents[1] / "fixtures/examples/shared-second-repair.json"
    done = start(sys.executable, "-Ximporttime", "-m", "overbook", "validate", schedule)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "The bound holds" in done.stdout
    assert loaded.isdisjoint({"pm4py", "ortools", "matplotlib", "pandas", "scipy.stats"})
