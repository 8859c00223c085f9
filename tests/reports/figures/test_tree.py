from itertools import combinations
from random import Random

from reports.figures.tree import tree_chart
from scenarios.scenario import Scenario
from scenarios.tree import Activity, Sequence, activities
from tests.support.clinic import morning
from tests.support.generate import random_tree
from tests.support.pages import example


def row_of(figure, label):
    texts = figure.axes[0].texts
    row = next(text.get_position()[1] for text in texts if text.get_text() == label)
    in_row = sorted((text.get_position(), text.get_text()) for text in texts)
    return [words for (_, y), words in in_row if y == row]


def scenario_of(tree):
    return Scenario("tree", "s", tree, {"Desk": dict.fromkeys(activities(tree), 1)})


def test_a_row_reads_from_the_probabilities_to_the_planned_slots():
    figure = tree_chart(example("shared-second-repair"))
    assert row_of(figure, "Repair") == ["×", "70%", "↺ 20%", "→", "Repair", "2"]
    assert row_of(figure, "Collect") == ["30%", "Collect", "1"]


def test_an_unplanned_activity_has_no_slots():
    figure = tree_chart(example("bpic17w-50-cases"))
    assert row_of(figure, "W_Assess potential fraud")[-1] == "–"


def test_no_label_of_a_tree_of_100_nodes_hides_another():
    labels = ["Check the application", "WWW MMM", "Call"]
    figure = tree_chart(scenario_of(random_tree(Random(1), 65, labels)))
    extents = [text.get_window_extent() for text in figure.axes[0].texts]
    assert len(extents) > 100
    assert not any(first.overlaps(second) for first, second in combinations(extents, 2))
    assert all(figure.bbox.contains(*extent.max) for extent in extents)


def test_a_huge_tree_is_condensed():
    figure = tree_chart(scenario_of(Sequence((Activity("Step"),) * 1000)))
    assert figure.axes[0].texts[-1].get_text() == "Step ×1000"


def test_each_types_tree_counts_the_slots_of_its_own_cases():
    texts = tree_chart(morning()).axes[0].texts
    rows = {text.get_text(): text.get_position()[1] for text in texts}
    assert rows["Lab result (wait 40 min)"] < rows["Type: test only."]
    counts = [text.get_text() for text in texts if text.get_text()[0] in "0123456789–"]
    assert [count for count in counts if "%" not in count] == ["1"] * (8 + 3)
