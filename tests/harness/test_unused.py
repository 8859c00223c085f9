import pandas as pd
import pytest

import overbook as api
from tests.support.command_line import overbook
from tests.support.documents import saved, scenario_document
from tests.support.paths import EXAMPLES

pytestmark = pytest.mark.usefixtures("folder")

SOLVE = "solve {} --cases 2 --time-limit 0.1 --method"
STRESS = "stress {} --runs 10 --stress"
SHOP = EXAMPLES / "shared-second-repair.json"
LOG = "examples/repair-log.csv"


@pytest.mark.parametrize(
    ("line", "subject", "flag"),
    [
        (f"{SOLVE} baseline", "repair-shop", "--confidence 0.9"),
        (f"{SOLVE} baseline", "repair-shop", "--plan per-case"),
        (f"{SOLVE} decomposed", "straight.json", "--plan per-case"),
        (f"{SOLVE} decomposed", "straight.json", "--max-iterations 2"),
        (f"{STRESS} recovery", SHOP, "--cv 0.3"),
        (f"{STRESS} recovery", SHOP, "--outage 'Bench 2'"),
        ("discover {}", LOG, "--workers 2"),
        ("discover {} --resource-column none", LOG, "--resources all"),
        ("discover {}", "log.parquet", "--encoding cp1250"),
        ("show {}", "repair-shop", "--seed 1"),
    ],
)
def test_a_flag_without_effect_gets_a_warning(folder, line, subject, flag):
    saved(folder, scenario_document(tree={"sequence": ["Inspect", "Repair"]}), "straight.json")
    pd.read_csv(LOG).to_parquet("log.parquet")
    warning = f"Warning: {flag.split()[0]} has no effect"
    assert overbook(f"{line} {flag} --quiet", subject).err.count(warning) == 1


def test_flags_that_have_an_effect_get_none():
    for line, subject in [
        (f"{SOLVE} decomposed --plan per-case --max-iterations 9 --seed 1", "repair-shop"),
        (f"{STRESS} durations --cv 0.3", SHOP),
        ("discover {} --resources all --encoding utf-8", LOG),
    ]:
        assert "no effect" not in overbook(line, subject).err


def test_run_warns_as_its_steps_do(caplog):
    quick = {"cases": 1, "time_limit": 0.1, "runs": 10, "stress": False}
    api.run(pd.read_csv(LOG), "out", method="baseline", plan="per-case", sheet="One", **quick)
    assert "`plan` has no effect" in caplog.text
    assert "`sheet` has no effect" in caplog.text
