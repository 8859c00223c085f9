from random import Random

import pytest

import overbook as api
from reports.outline import outlines
from scenarios.scenario import Scenario
from scenarios.tree import Activity, Choice, Loop, Sequence, Silent, activities, walk
from tests.support.booking import A
from tests.support.generate import random_tree


def scenario_of(tree):
    return Scenario("tree", "s", tree, {"Desk": dict.fromkeys(activities(tree), 1)})


def prefix_tree(depth, path=""):
    """Nine cases in ten go on to the right."""
    if not depth:
        return Silent()
    branches = tuple(
        Sequence((Activity(path + turn), prefix_tree(depth - 1, path + turn))) for turn in "LR"
    )
    return Choice(branches, (0.1, 0.9))


def lines(line):
    return [line, *(below for part in line.parts for below in lines(part))]


@pytest.mark.parametrize("seed", range(20))
def test_each_activity_is_in_one_line_and_a_choices_chances_add_up(seed):
    tree = random_tree(Random(seed), [9, 90, 300, 2000][seed % 4], ["Call", "Check", "Write"])
    (outline,) = outlines(scenario_of(tree))
    found = lines(outline.root)
    work = [at for at, node in enumerate(walk(tree)) if isinstance(node, Activity)]
    assert sorted(at for line in found for at in line.covers) == work
    assert len(found) < 100
    for line in (line for line in found if isinstance(line.node, Choice)):
        assert sum(part.chance for part in line.parts) == pytest.approx(1)


def test_a_prefix_tree_shows_its_main_path_and_counts_the_rest():
    scenario = scenario_of(prefix_tree(10))
    printed = str(api.show(scenario)).split("\n\n")[1].splitlines()
    assert printed[1] == "├─ 90.0%: R → choice"
    assert printed[10].endswith("90.0%: RRRRRRRRRR")
    assert printed[-1].startswith("Condensed from 6,139 nodes")
    assert len(printed) < 100
    assert max(map(len, printed)) < 80
    assert api.show(scenario).plot().get_figwidth() < 10


def test_odds_by_round_are_all_shown():
    shown = api.show(scenario_of(Loop(A, Silent(), 0.1, q_first=(0.6, 0.3))))
    assert "again with 60.0%, 30.0%, then 10.0%" in str(shown)
    assert "↺ 60%, 30%, then 10%" in [text.get_text() for text in shown.plot().axes[0].texts]


@pytest.mark.parametrize(
    "words",
    [
        "Lab result (wait 40 min)",
        "Review (same person as Consultation)",
        "Nurse (3 alike)",
        "new: 30.0% of the cases\n    Doctor: Consultation 30",
        "For test only\nsequence\n├─ Check-in\n├─ Blood draw",
    ],
)
def test_show_has_every_rule_of_a_real_day(words):
    assert words in str(api.show("day-clinic"))
