"""The policy wait from the command line."""

import pandas as pd
import pytest

from tests.support.command_line import overbook
from tests.support.paths import EXAMPLES

LATE_START, FIXED = EXAMPLES / "late-start.json", EXAMPLES / "preemption-chain.json"


def test_validate_tells_who_is_on_time_and_when_work_ends(folder):
    text = overbook("validate {} -o out", LATE_START).out
    assert "1.7 of 2 cases are on time" in text
    assert "the end of all work" in text
    assert "bound" not in text
    assert overbook("report out").status == 0


def test_a_tolerance_asks_for_wait_and_is_refused_under_another_policy():
    found = overbook("validate {} --tolerance 1h --json", FIXED).json
    assert (found["policy"], found["simulated"]["mean"]) == ("wait", 3)
    refusal = overbook("validate {} --policy hold --tolerance 5", FIXED, status=2).err
    assert "--tolerance" in refusal
    assert "15min" in overbook("validate {} --tolerance soon", FIXED, status=2).err


def test_a_day_at_the_clinic_is_stressed_exported_and_backtested_on_its_own_runs(folder):
    asked = "--cases 6 --start 2027-01-11T08:00 --method decomposed --time-limit 0.2"
    overbook(f"solve day-clinic {asked} -o day.json")
    assert overbook("validate day.json --runs 100 --json").json["stays"]["stay"]["mean"] > 20
    found = overbook("validate day.json --tolerance 10min --runs 5000 --json").json
    assert "cases on time" in overbook("stress day.json --policy wait --runs 20").out
    overbook("export day.json -o runs.csv --runs 150 --tolerance 10min")
    rows = pd.read_csv("runs.csv", keep_default_na=False)
    assert set(rows.loc[rows["concept:name"] == "Lab result", "org:resource"]) == {""}
    real = overbook("backtest day.json runs.csv --tolerance 10min --runs 5000 --json").json
    assert real["timing"]["stay"]["mean"] == pytest.approx(found["timing"]["stay"]["mean"], rel=0.1)


def test_a_sweep_with_a_tolerance_counts_cases_on_time(folder):
    grid = 'scenarios = "repair-shop"\ncases = 2\nmethods = "baseline"\nruns = 50\n'
    (folder / "grid.toml").write_text(grid + 'tolerance = "1min"\ntime_limit = 0.1\n')
    assert overbook("sweep grid.toml -o out --workers 1 --json").json["failed"] == 0
    (stored,) = (folder / "out").rglob("validation.json")
    assert '"tolerance": 60' in stored.read_text()
