import logging
import random
from dataclasses import replace

import numpy as np
import pytest

from scenarios.bound import Bound
from scenarios.files.documents import read_record, write_record
from scenarios.plan import LEAF, Plan
from scenarios.tree import Choice, Parallel
from simulator.certainty import find_certainty
from simulator.engines.reference import SimpyEngine
from simulator.options import ValidationOptions
from simulator.results.validation import Validation
from simulator.validation import validate
from tests.support.booking import EXPECTED, SMALL_EXAMPLES, A, B, book, covers, exact_bound, example
from tests.support.generate import random_schedule

SKILLS = {"Ann": {"A": 2, "B": 2}}
REPAIR = example("shared-second-repair")


def check(schedule, bound=None, **options):
    if bound is None:
        return validate(schedule, exact_bound(schedule), ValidationOptions(**options))
    return validate(schedule, Bound(bound, bound), ValidationOptions(**options))


@pytest.mark.parametrize("name", SMALL_EXAMPLES)
@pytest.mark.parametrize("policy", ["release", "hold"])
def test_the_examples_hold_with_their_right_answers(name, policy):
    found, expected = check(example(name), policy=policy, confidence=0.9999), EXPECTED[name]
    assert (found.verdict, found.refutations, found.target_verdict) == ("holds", (), None)
    assert covers(found.simulated, sum(expected[policy]))
    assert all(map(covers, found.cases, expected[policy]))
    assert policy == "hold" or covers(found.all_feasible, expected["all_feasible_release"])


def test_printed_intervals_cover_at_their_level_and_no_more():
    bound = tuple(EXPECTED["shared-second-repair"]["hold"])
    found = [check(REPAIR, bound, runs=4000, seed=seed, confidence=0.8) for seed in range(250)]
    assert 0.75 <= np.mean([covers(one.simulated, 1.92832) for one in found]) <= 0.9
    assert 0.75 <= np.mean([covers(one.cases[1], 0.95632) for one in found]) <= 0.9
    assert 0.75 <= np.mean([covers(one.all_feasible, 0.93224) for one in found]) <= 0.9


def test_failures_are_counted_by_reason():
    found = check(example("preemption-chain"))
    assert found.cases[1].failures.preempted == pytest.approx(0.25, abs=0.005)
    assert found.cases[2].failures.blocked == pytest.approx(0.25, abs=0.005)
    assert sum(dict(found.failures).values()) == pytest.approx(3 - found.simulated.mean)
    assert found.needed_slots == pytest.approx(1.5, abs=0.01)


@pytest.mark.parametrize("options", [{}, {"policy": "hold"}, {"half_width": 0.003}])
@pytest.mark.parametrize(
    ("claim", "verdict"), [(1.95, "refuted"), (7, "refuted"), (1.92832, "holds"), (1, "holds")]
)
def test_the_files_claim_is_a_lower_claim(options, claim, verdict):
    found = check(replace(REPAIR, expected_feasible=claim), **options)
    assert found.verdict == verdict
    assert [f"claims {claim}" in line for line in found.refutations] == [True] * (
        verdict == "refuted"
    )


def test_a_wrong_case_is_caught_though_the_total_is_right():
    found = check(REPAIR, (0.95632, 0.972))
    assert [case.refuted for case in found.cases] == [False, True]
    assert found.verdict == "refuted"
    assert "'case-2'" in found.refutations[0]


def test_a_mean_above_the_bracket_refutes_only_under_hold():
    assert check(REPAIR, (0.95, 0.95)).verdict == "holds"
    assert check(REPAIR, (0.95, 0.95), policy="hold").verdict == "refuted"
    bracket = Bound((0.95, 0.95), (0.98, 0.96))
    assert validate(REPAIR, bracket, ValidationOptions(policy="hold")).verdict == "holds"


def test_only_certain_outcomes_have_no_width():
    sure = check(
        book(Choice((A, B), (0.5, 0.5)), SKILLS, [("Ann", 0), ("Ann", 0)], target=1), runs=50
    )
    assert sure.simulated.low == sure.cases[0].low == sure.all_feasible.low == 1
    assert (sure.verdict, sure.target_verdict) == ("holds", "met")
    nearly = book(Choice((A, B), (1 - 1e-12, 1e-12)), SKILLS, [("Ann", 0)], plan=Plan((LEAF, None)))
    found = check(nearly, runs=50)
    assert max(found.simulated.low, found.cases[0].low, found.all_feasible.low) < 0.95


def test_what_is_called_certain_is_so_by_the_papers_definition():
    seen = set()
    for seed in range(150):
        schedule = random_schedule(random.Random(seed), leaves=1 + seed % 3, iterations=2, slack=4)
        certainty = find_certainty(schedule)
        for case, chance in enumerate(exact_bound(schedule).case_lower):
            assert (case in certainty.always) == (chance > 1 - 1e-12)
            assert case not in certainty.never or chance == 0
            seen.add((case in certainty.always, case in certainty.never))
    assert len(seen) == 3


@pytest.mark.parametrize("exclusive", [True, False])
def test_certainty_is_found_among_thousands_of_slots_at_one_time(exclusive):
    leaves = (A,) * 3000
    tree = Choice(leaves, (1 / 3000,) * 3000) if exclusive else Parallel(leaves)
    crowd = [("Ann", 0)] * 3000
    assert find_certainty(book(tree, SKILLS, crowd, crowd)).always == ({0} if exclusive else set())


def test_a_schedule_without_slots_is_validated():
    found = check(
        book(Choice((A, B), (0.5, 0.5)), SKILLS, [], plan=Plan((None, None))), cross_check=True
    )
    assert (found.simulated.high, found.failures.unplanned_branch, found.verdict) == (0, 1, "holds")


def test_both_engines_give_the_same_figures():
    fast, reference = (check(REPAIR, runs=300, seed=4, engine=name) for name in ("fast", "simpy"))
    differing = {"engine", "simulation_seconds"}
    assert fast.model_dump(exclude=differing) == reference.model_dump(exclude=differing)


def test_the_cross_check_notices_an_engine_that_differs(monkeypatch, caplog):
    assert check(REPAIR, cross_check=True).cross_check.disagreements == 0
    monkeypatch.setattr(
        "simulator.policies.SimpyEngine", lambda s, p, seed: SimpyEngine(s, p, seed + 1)
    )
    with caplog.at_level(logging.WARNING, "overbook"):
        assert check(REPAIR, cross_check=True).cross_check.disagreements > 0
    assert "disagree" in caplog.text


def test_a_missed_floor_is_a_warning(caplog):
    cases = tuple(replace(case, min_feasibility=0.965) for case in REPAIR.cases)
    with caplog.at_level(logging.WARNING, "overbook"):
        assert check(replace(REPAIR, cases=cases)).verdict == "holds"
    assert "case 'case-2' is not reached" in caplog.text


def test_a_validation_survives_its_file(tmp_path):
    found = check(REPAIR, half_width=0.01)
    assert found.simulated.half_width <= 0.01
    write_record(tmp_path / "v.json", "validation", found)
    assert read_record(tmp_path / "v.json", "validation", Validation) == found
