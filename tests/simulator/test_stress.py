from dataclasses import replace

import pytest

from scenarios.errors import InputError
from scenarios.files.documents import read_record, write_record
from scenarios.plan import LEAF, Plan
from scenarios.spread import Spread
from scenarios.tree import Choice, Loop, Sequence, Silent
from simulator.options import Outage, StressOptions, ValidationOptions
from simulator.results.stress import Stress
from simulator.stress import stress
from simulator.validation import validate
from tests.support.booking import A, B, C, book, exact_bound, example

TREE = Sequence((Choice((A, B), (0.9, 0.1), (90, 10)), Loop(C, Silent(), 0.2, (80, 20))))
SCHEDULE = book(
    TREE,
    {"Ann": {"A": 2, "B": 2, "C": 3}, "Bob": {"A": 2}},
    [("Ann", 0), ("Ann", 2), ("Ann", 5)],
    [("Bob", 0), ("Ann", 6), ("Ann", 9)],
    plan=Plan((Plan((LEAF, None)), Plan((LEAF,) * 3))),
    target=1.4,
    spread={"Ann": {"C": Spread(9, 0.4)}},
)


@pytest.mark.parametrize("policy", ["release", "hold"])
def test_every_stress_equals_plain_validation_at_level_zero(policy, tmp_path):
    common = {"runs": 400, "seed": 3, "policy": policy}
    found = stress(SCHEDULE, StressOptions(**common))
    results = (
        found.results + stress(SCHEDULE, StressOptions(world=SCHEDULE.scenario, **common)).results
    )
    plain = validate(SCHEDULE, exact_bound(SCHEDULE), ValidationOptions(**common)).simulated
    names = ["loops", "branches", "probabilities", "spread", "durations", "outage", "world"]
    assert {one.stress: one.simulated for one in results if not one.level} == dict.fromkeys(
        names, plain
    )
    assert found.unstressed == plain
    assert found.nodes and found.resources and found.recovery and found.breaking_point
    write_record(tmp_path / "s.json", "stress", found)
    assert read_record(tmp_path / "s.json", "stress", Stress) == found


def test_workers_do_not_change_the_figures():
    options = StressOptions(stresses=("probabilities", "durations"), runs=40_000)
    one, three = (stress(SCHEDULE, replace(options, workers=n)).results for n in (1, 3))
    assert one == three


def test_what_cannot_be_applied_is_a_note_in_the_standard_set_and_an_error_by_name():
    schedule = example("freed-slot")
    notes = " ".join(stress(schedule, StressOptions(runs=10)).notes)
    assert "no visit counts" in notes
    assert "loop" not in notes
    assert "no loop" in stress(schedule, StressOptions(stresses=("loops",), runs=10)).notes[0]
    assert "Every branch is planned" not in notes
    whole = stress(example("own-overlap"), StressOptions(stresses=("branches",), runs=10))
    assert "Every branch is planned" in whole.notes[0]
    with pytest.raises(InputError, match="no visit counts"):
        stress(schedule, StressOptions(stresses=("probabilities",)))


def test_a_loop_that_hardly_ends_is_not_played_out():
    schedule = book(Loop(A, Silent(), 1 - 1e-12), {"Ann": {"A": 1}}, [("Ann", 0)])
    found = stress(schedule, StressOptions(runs=10))
    assert found.recovery is None
    assert any("'recovery' was left out" in note for note in found.notes)


def test_long_loops_get_fewer_runs_of_recovery():
    schedule = book(Loop(Silent(), Silent(), 0.9995), {"Ann": {}}, [])
    assert stress(schedule, StressOptions()).recovery.runs == 100


def test_a_schedule_without_slots_takes_the_standard_set():
    schedule = book(
        Choice((A, B), (0.5, 0.5)), {"Ann": {"A": 1, "B": 3}}, [], plan=Plan((None, None))
    )
    found = stress(schedule, StressOptions(runs=50))
    assert {one.simulated.mean for one in found.results} == {0}
    assert found.recovery.scheduled == found.recovery.dispatched


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"outages": (Outage("Anne"),)}, "Did you mean 'Ann'"),
        ({"world": example("freed-slot").scenario}, "'C' stands where the schedule has a loop"),
        ({"stresses": ("outage",), "levels": (1,)}, "`level` is for"),
    ],
)
def test_mistakes_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        stress(SCHEDULE, StressOptions(runs=10, **options))
