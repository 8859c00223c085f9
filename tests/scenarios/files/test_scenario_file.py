import json
import random

import pytest

from scenarios.errors import InputError
from scenarios.files.scenario_file import BUILT_IN, read_scenario, write_scenario
from scenarios.limits import MAX_TREE_DEPTH
from tests.support.documents import saved, scenario_document
from tests.support.generate import random_scenario


def nested(depth):
    return "Inspect" if depth == 0 else {"sequence": [nested(depth - 1)]}


def choice(p):
    return {"choice": ["Inspect", "Repair"], "p": p}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tree": choice([0.7, 0.2])}, r"tree\.p: .* sum to 0\.9\. Make them sum to 1"),
        ({"tree": choice([1.0])}, "1 values for 2 branches"),
        ({"tree": choice([1.5, -0.5])}, r"tree\.p\[0\]: found 1\.5"),
        ({"tree": choice([float("nan"), 1])}, r"tree\.p\[0\]: found nan"),
        ({"tree": {"loop": ["Repair", None], "q": 1}}, r"tree\.q: .*less than 1"),
        ({"tree": {"loop": ["Repair"], "q": 0.1}}, r"Write \[do, redo\]"),
        ({"tree": {"sequense": ["Repair"]}}, "Did you mean 'sequence'"),
        ({"tree": {"sequence": ["Repair", 3]}}, r"tree\.sequence\[1\]: found 3"),
        ({"tree": {"parallel": []}}, r"tree\.parallel"),
        ({"tree": nested(MAX_TREE_DEPTH)}, "levels deep"),
        ({"tree": "Repiar"}, "nobody can do 'Repiar'.*Did you mean 'Repair'"),
        ({"unavailble": {}}, "unknown key 'unavailble'. Did you mean 'unavailable'"),
        ({"version": 3}, "newer.*Upgrade"),
        ({"version": "1"}, 'Write "version": 1'),
        ({"format": "overbook-schedule"}, "is a schedule, where a scenario is needed"),
        ({"format": "other"}, "the format is 'other'"),
        ({"time_unit": "minutes"}, "time_unit: found 'minutes'.*'min'"),
        ({"resources": {"Desk": {"Inspect": 0}}}, r"resources\.Desk\.Inspect: found 0"),
        ({"resources": {"Desk": {"Inspect": 1.5}}}, r"found 1\.5"),
        ({"resources": {"Desk": {"Inspect": True}}}, "found True"),
        ({"resources": {"Desk": {"Inspect": 10**13}}}, "less than or equal"),
        ({"unavailable": {"Desc": [[0, 1]]}}, "Did you mean 'Desk'"),
        ({"unavailable": {"Desk": [[5, 5]]}}, r"unavailable\.Desk\[0\]: .* is empty"),
        ({"unavailable": {"Desk": [5, 9]}}, r"like \[\[600, 900\]\]"),
        ({"unavailable": {"Desk": [["08:00", "09:00"]]}}, "not a date and time"),
        ({"calendar": {"hours": "9 to 5"}}, r"calendar\.hours: found '9 to 5'"),
        ({"calendar": {"hours": "Mon-Fry 08:00-17:00"}}, "'Fry' is not a weekday"),
        ({"calendar": {"breaks": "12:00-25:00"}}, r"calendar\.breaks: .*times of day"),
        ({"calendar": {"brakes": []}}, "Did you mean 'breaks'"),
        ({"calendar": {"days_off": "6.1.2027"}}, "like 2027-01-06"),
        ({"calendar": {"time_zone": "Europe/Viena"}}, "Did you mean 'Europe/Vienna'"),
        ({"calendar": {"resources": {"Desc": {}}}}, r"calendar\.resources: .*'Desk'"),
    ],
)
def test_bad_input_is_refused_with_file_place_and_remedy(tmp_path, changes, message):
    with pytest.raises(InputError, match=rf"input\.json: .*{message}"):
        read_scenario(saved(tmp_path, scenario_document(**changes)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b'{\n"format": "overbook-scenario"\n"version": 1}', "line 3"),
        (b"{\n// mine\n}", "line 2.*no comments"),
        (b"[1]", "no 'format' key"),
        (b'{"name": "a", "name": "b"}', "stands twice"),
        (b"[" * 100_000, "nested too deeply"),
        (b"9" * 10_000, "thousands of digits"),
        (b"\x1f\x8b\x08\x81\x8d", "not readable text"),
        (json.dumps(scenario_document(name="\ud800")).encode(), "name: "),
        (json.dumps(scenario_document(tree="\ud800")).encode(), "nobody can do"),
    ],
    ids=range(10),
)
def test_a_file_that_is_no_document_is_refused(tmp_path, content, message):
    (path := tmp_path / "input.json").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_scenario(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_files_survive_notepad(tmp_path, encoding):
    text = json.dumps(scenario_document(name="Büro"), ensure_ascii=False, indent=1)
    (path := tmp_path / "input.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_scenario(path).name == "Büro"


def test_scenarios_come_back_as_they_were_written(tmp_path):
    rng = random.Random(0)
    dated = scenario_document(
        calendar={
            "time_zone": "Europe/Vienna",
            "hours": "Mon-Fri 08:00-17:00",
            "resources": {"Desk": {"breaks": [], "days_off": ["2027-01-06"]}},
        },
        unavailable={"Desk": [[1, 2], ["2027-01-11T09:00", "2027-01-11T10:00"]]},
    )
    scenarios = [random_scenario(rng, leaves=6) for _ in range(20)]
    for scenario in [*scenarios, *map(read_scenario, [*BUILT_IN, saved(tmp_path, dated)])]:
        write_scenario(scenario, tmp_path / "copy.json")
        assert read_scenario(tmp_path / "copy.json") == scenario


def test_a_misspelt_built_in_name_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'repair-shop'"):
        read_scenario("repairshop")


def test_a_skill_that_the_tree_never_uses_is_pointed_out(tmp_path, caplog):
    read_scenario(saved(tmp_path, scenario_document(tree="Inspect")))
    assert "'Repair' not in the tree" in caplog.text


def test_a_scenario_cannot_be_changed():
    with pytest.raises(TypeError):
        read_scenario("repair-shop").resources["Office 1"]["Ship"] = 1
