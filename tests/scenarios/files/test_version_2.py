"""The keys that need format version 2."""

import json
import random
from dataclasses import replace

import pytest

from scenarios.errors import InputError
from scenarios.files.documents import read_record, write_record
from scenarios.files.fields import Added, Record
from scenarios.files.scenario_file import read_scenario, scenario_to_json, write_scenario
from scenarios.files.schedule_file import read_schedule, schedule_to_json, write_schedule
from scenarios.files.values import checked_schedule
from tests.support.documents import saved, scenario_document
from tests.support.generate import random_scenario, with_rules
from tests.support.mixed import mixed_schedule
from tests.support.timed import timed_schedule


def spread(**entry):
    return {"spread": {"Desk": {"Inspect": entry}}}


def loop(**keys):
    return {"tree": {"sequence": ["Inspect", {"loop": ["Repair", None], "q": 0.2, **keys}]}}


def slot(activity, resource, start, end):
    return {"activity": activity, "resource": resource, "start": start, "end": end}


DRYING = {"tree": {"sequence": ["Inspect", "Repair", "Dry"]}, "waits": {"Dry": 10}}
HANDY = {"resources": {"Desk": {"Inspect": 30}, "Bench": {"Inspect": 30, "Repair": 90}}}
INSPECT, REPAIR = slot("Inspect", "Desk", 0, 30), slot("Repair", "Bench", 30, 120)


def schedule_document(scenario=None, case=None, **keys):
    plan = {"sequence": [INSPECT, {"loop": [REPAIR]}]}
    return {
        "format": "overbook-schedule",
        "version": 2,
        "scenario": scenario_document(version=2, **scenario or {}),
        "cases": [{"id": "a", "plan": plan, **(case or {})}],
    } | keys


def drying(resource, end):
    last = slot("Dry", resource, 120, end)
    return schedule_document(DRYING, {"plan": {"sequence": [INSPECT, REPAIR, last]}})


@pytest.mark.parametrize(
    "keys",
    [
        DRYING,
        {"capacity": {"Desk": 2}},
        {"same_resource": [["Repair"]]},
        {"types": {"quick": {"share": 1.0, "tree": None}}},
        {"types": {"slow": {"share": 0.5, "resources": {"Desk": {"Inspect": 45}}, **spread(cv=1)}}},
        loop(q_first=[1, 0.5]),
        spread(cv=0.3),
        spread(observations=5, cv=0.3, quantiles=[[0, 10], [0.5, 30], [1, 90.5]]),
    ],
    ids=str,
)
def test_each_new_key_of_a_scenario_needs_version_2_and_is_kept(tmp_path, keys):
    document = scenario_document(version=2, **keys)
    assert scenario_to_json(read_scenario(saved(tmp_path, document))) == document
    with pytest.raises(InputError, match=r'needs 2\. Write "version": 2'):
        read_scenario(saved(tmp_path, scenario_document(**keys)))


@pytest.mark.parametrize(
    "document",
    [
        schedule_document(tolerance=0),
        schedule_document(finish=200),
        schedule_document(overtime=0),
        schedule_document(expected_on_time=0.5),
        schedule_document(max_stay=120),
        schedule_document(
            revision={"number": 1, "now": 0, "keys": {}, "cancelled": [], "seen": {}}
        ),
        schedule_document(case={"tree": "Inspect", "plan": INSPECT}),
        schedule_document({"types": {"new": {"share": 1.0}}}, {"type": "new"}),
        drying(None, 130),
    ],
    ids=range(9),
)
def test_each_new_key_of_a_schedule_needs_version_2_and_is_kept(tmp_path, document):
    written = schedule_to_json(read_schedule(saved(tmp_path, document)))
    assert written["cases"] == [{"release": 0} | case for case in document["cases"]]
    parts = {"cases": None, "scenario": None}
    assert written | parts == document | parts
    older = document | {"version": 1, "scenario": document["scenario"] | {"version": 1}}
    with pytest.raises(InputError, match=r'needs 2\. Write "version": 2'):
        read_schedule(saved(tmp_path, older))


def test_a_file_gets_version_1_if_that_can_hold_it(tmp_path):
    idle = {"waits": {}, "types": {}, **loop(q_first=[]), **spread(observations=5, cv=0.3)}
    written = schedule_to_json(read_schedule(saved(tmp_path, schedule_document(idle))))
    assert written["scenario"] == scenario_document(**spread(observations=5, cv=0.3))
    assert written["version"] == 1


def test_a_pool_in_a_schedule_becomes_its_members(tmp_path):
    plan = {"sequence": [INSPECT | {"resource": "Desk 2"}, {"loop": [REPAIR]}]}
    document = schedule_document({"capacity": {"Desk": 2}}, {"plan": plan})
    written = schedule_to_json(read_schedule(saved(tmp_path, document)))
    assert list(written["scenario"]["resources"]) == ["Desk 1", "Desk 2", "Bench"]
    assert written["version"] == 1


def test_a_record_gets_version_2_only_if_it_uses_a_new_field(tmp_path):
    class Part(Record):
        new: Added[int | None] = None

    class Whole(Record):
        parts: tuple[Part, ...]

    path = tmp_path / "record.json"
    for part, version, stored in [(Part(), 1, {}), (Part(new=0), 2, {"new": 0})]:
        write_record(path, "whole", whole := Whole(parts=(Part(), part)))
        document = json.loads(path.read_bytes())
        assert (document["version"], document["parts"]) == (version, [{}, stored])
        assert read_record(path, "whole", Whole) == whole


@pytest.mark.parametrize("seed", range(30))
def test_random_values_come_back_as_they_were_written(tmp_path, seed):
    rng, path = random.Random(seed), tmp_path / "file.json"
    scenario = replace(with_rules(rng, random_scenario(rng)), capacity={"R1": rng.randint(1, 3)})
    write_scenario(scenario, path)
    assert read_scenario(path) == scenario
    for schedule in (timed_schedule(rng), mixed_schedule(rng)):
        write_schedule(schedule, path)
        assert read_schedule(path) == checked_schedule(schedule) == schedule


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"version": 1.5}, r"version: found 1\.5"),
        (DRYING | {"waits": {"Dry": 0}}, r"waits\.Dry: found 0"),
        (DRYING | {"waits": {"Dri": 10}}, "waits: 'Dri' is not an activity. Did you mean 'Dry'"),
        ({"waits": {"Repair": 10}}, "takes nobody, but 'Bench' has a duration"),
        ({"capacity": {"Desk": 0}}, r"capacity\.Desk: found 0"),
        ({"capacity": {"Desk": 1.5}}, r"capacity\.Desk: found 1\.5"),
        ({"capacity": {"Desc": 2}}, "capacity: .*Did you mean 'Desk'"),
        ({"same_resource": ["Inspect", "Repair"]}, r"same_resource\[0\]: found 'Inspect'.*a list"),
        ({"same_resource": [[]]}, r"same_resource\[0\]: .*at least 1"),
        ({"same_resource": [["Repiar"]]}, "Did you mean 'Repair'"),
        ({"same_resource": [["Repair"], ["Repair"]]}, "stands twice"),
        ({"same_resource": [["Inspect", "Repair"]]}, "nobody can do all of"),
        (DRYING | {"same_resource": [["Dry"]]}, "'Dry' is a wait"),
        ({"types": {"new": {"shares": 1}}}, r"types\.new: unknown key.*Did you mean 'share'"),
        ({"types": {"new": {"share": -1}}}, r"types\.new\.share: found -1"),
        ({"types": {"new": {"tree": "Paint"}}}, r"types\.new: .*nobody can do 'Paint'"),
        ({"types": {"new": {"tree": {"loop": []}}}}, r"types\.new\.tree: .*'q' is missing"),
        ({"types": {"new": {"resources": {"Desc": {}}}}}, r"types\.new: .*Did you mean 'Desk'"),
        ({"types": ["new"]}, "types: found"),
        (loop(q_first=[1.5]), r"q_first\[0\]: found 1\.5"),
        (loop(q_first=0.5), r"q_first: found 0\.5.*a list"),
        (spread(cv=-1), r"spread\.Desk\.Inspect\.cv: found -1"),
        (spread(quantiles=[[0.1, 10], [1, 30]]), "from p = 0 to p = 1"),
        (spread(quantiles=[[0, 30], [1, 10]]), r"\[1, 10\] is out of order"),
        (spread(quantiles=[10, 30]), r"quantiles\[0\]: found 10"),
        (spread(quantile=[]), "Did you mean 'quantiles'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_scenario_is_refused_with_file_place_and_remedy(tmp_path, keys, message):
    with pytest.raises(InputError, match=rf"input\.json: .*{message}"):
        read_scenario(saved(tmp_path, scenario_document(**{"version": 2} | keys)))


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (schedule_document(tolerance=-1), "tolerance: found -1"),
        (schedule_document(tolerance="15min"), "tolerance: found '15min'"),
        (schedule_document(max_stay=119), "longer than the max_stay of 119"),
        (schedule_document(case={"type": "new"}), r"cases\[0\]: 'new' is not a type"),
        (schedule_document(case={"tree": "Repair"}), "where the tree has the activity 'Repair'"),
        (schedule_document(HANDY | {"same_resource": [["Inspect", "Repair"]]}), "to one resource"),
        (schedule_document({"capacity": {"Desk": 2}}), "cannot do it. Did you mean 'Desk [12]'"),
        (
            schedule_document(
                {"types": {"new": {"resources": {"Desk": {"Inspect": 20}}}}}, {"type": "new"}
            ),
            "lasts 30, but this resource takes 20",
        ),
        (drying("Desk", 130), "is a wait, which takes nobody"),
        (drying(None, 131), "is a wait of 10. Set its end to 130"),
        (
            schedule_document(case={"tree": "Inspect", "plan": INSPECT | {"resource": None}}),
            "has no resource, but is no wait",
        ),
        (
            schedule_document(revision={"number": 1, "now": 0, "keys": {"a": ["1"]}}),
            r"revision\.keys\.a: does not tell",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_schedule_is_refused_with_file_place_and_remedy(tmp_path, document, message):
    with pytest.raises(InputError, match=rf"input\.json: .*{message}"):
        read_schedule(saved(tmp_path, document))


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"spread": {"Desk": {"Inspekt": {"cv": 1}}}}, "spread"),
        ({"types": {"new": {"spread": {"Bench": {"Inspect": {"cv": 1}}}}}}, "types.new.spread"),
    ],
)
def test_a_spread_that_no_slot_can_have_is_pointed_out(tmp_path, caplog, keys, place):
    read_scenario(saved(tmp_path, scenario_document(version=2, **keys)))
    assert f"input.json: {place}." in caplog.text
    assert "has no effect" in caplog.text
