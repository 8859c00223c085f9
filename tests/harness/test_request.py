import random
from collections import Counter

import pandas as pd
import pytest

import overbook
from harness.case_types import deal
from tests.support.documents import saved, scenario_document

TYPES = {"new": {"share": 0.3, "tree": "Inspect"}, "old": {"share": 0.7}}


def solved(tmp_path, keys, **options):
    path = saved(tmp_path, scenario_document(version=2, **keys))
    return overbook.solve(path, method="baseline", time_limit=0.1, **options).schedule


def test_types_are_dealt_by_share_and_evenly_through_the_cases():
    rng = random.Random(0)
    for _ in range(200):
        shares = {name: rng.randint(1, 9) / 10 for name in "abcd"[: rng.randint(1, 4)]}
        count = rng.randint(1, 40)
        dealt = deal(shares, count)
        assert len(dealt) == count
        for name, share in shares.items():
            assert abs(dealt.count(name) - count * share / sum(shares.values())) < 1
    assert "".join(deal({"a": 0.5, "b": 0.5}, 5)) == "ababa"


def test_a_number_of_cases_gets_types_and_a_pool_its_members(tmp_path):
    schedule = solved(tmp_path, {"types": TYPES, "capacity": {"Desk": 2}}, cases=10)
    assert Counter((case.type, len(case.slots)) for case in schedule.cases) == {
        ("new", 1): 3,
        ("old", 2): 7,
    }
    assert list(schedule.scenario.resources) == ["Desk 1", "Desk 2", "Bench"]


def test_a_table_of_cases_names_its_own_types(tmp_path, caplog):
    cases = pd.DataFrame({"id": ["a", "b"], "type": ["new", ""]})
    schedule = solved(tmp_path, {"types": TYPES}, cases=cases)
    assert [case.type for case in schedule.cases] == ["new", None]
    assert "1 of the 2 cases have no type" in caplog.text
    with pytest.raises(overbook.InputError, match=r"case 'b'.*Did you mean 'old'"):
        solved(tmp_path, {"types": TYPES}, cases=cases.assign(type=["new", "odl"]))


def test_working_hours_reach_beyond_a_wait_of_months(tmp_path):
    days = 100
    keys = {
        "types": {"slow": {"share": 1, "tree": {"sequence": ["Inspect", "Order", "Repair"]}}},
        "waits": {"Order": days * 24 * 60},
        "calendar": {"hours": "Mon 08:00-12:00"},
    }
    schedule = solved(tmp_path, keys, cases=1, start="2027-01-11T08:00")
    assert schedule.clock.text(schedule.cases[0].slots[-1].start) == "Mon 2027-04-26 08:00 UTC"
