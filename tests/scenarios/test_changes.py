import numpy as np
import pytest

from overbook import InputError, Scenario, choice, loop, parallel, read_scenario, sequence
from scenarios.files.scenario_file import BUILT_IN
from scenarios.pools import with_pools_expanded

STAFF = {"Ann": dict.fromkeys("abcde", 5), "Bo": {"a": 3}}


def shop(p=(0.5, 0.3, 0.2), inner=0.1, outer=0.2):
    tree = sequence(
        "a", loop(choice(loop("b", q=inner), parallel("c", "d"), None, p=p), "e", q=outer)
    )
    return Scenario("shop", "min", tree, STAFF)


def test_a_built_scenario_is_the_one_of_its_file(tmp_path):
    branches = [{"loop": ["b", None], "q": 0.1}, {"parallel": ("c", "d")}, None]
    body = {"choice": branches, "p": np.array([0.5, 0.3, 0.2])}
    tree = {"sequence": ["a", {"loop": [body, "e"], "q": 0.2}]}
    keys = {"name": "shop", "time_unit": "min", "resources": STAFF}
    shop().save(tmp_path / "shop.json")
    assert Scenario.from_dict(keys | {"tree": tree}) == read_scenario(tmp_path / "shop.json")
    assert Scenario.from_dict(keys | {"tree": shop().tree}) == shop()


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_dictionary_holds_all_of_a_scenario(name):
    assert Scenario.from_dict(read_scenario(name).to_dict()) == read_scenario(name)


def test_probabilities_change_at_the_innermost_node():
    assert shop().with_loop("b", 0.4) == shop(inner=0.4)
    assert shop().with_loop("c", 0.4) == shop(outer=0.4)
    assert shop().with_branch("b", 0.75).tree.children[1].do.p == pytest.approx((0.75, 0.15, 0.1))
    assert shop(p=(1, 0, 0)).with_branch("b", 0.5) == shop(p=(0.5, 0.25, 0.25))


def test_one_more_has_the_same_skills_and_hours():
    clinic = read_scenario("day-clinic")
    pool, size = next(iter(clinic.capacity.items()))
    grown = with_pools_expanded(clinic.with_more(pool))
    assert grown.resources[f"{pool} {size + 1}"] == clinic.resources[pool]
    assert grown.calendar.of(f"{pool} {size + 1}") == clinic.calendar.of(pool)
    assert clinic.with_more(pool).with_fewer(pool) == clinic
    assert list(with_pools_expanded(shop().with_more("Bo")).resources) == ["Ann", "Bo 1", "Bo 2"]
    assert list(shop().with_fewer("Bo").resources) == ["Ann"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s: s.with_fewer("Ann"), "without 'Ann': .*nobody can do 'b'"),
        (lambda s: s.with_fewer("Bo", 2), "would leave -1"),
        (lambda s: s.with_more("Anne"), "Did you mean 'Ann'"),
        (lambda s: s.with_loop("a", 0.5), "is in no loop"),
        (lambda s: s.with_loop("b", 1), "under 1"),
        (lambda s: s.with_branch("e", 0.5), "is in no choice"),
        (lambda s: choice("a", "b", p=[0.5, 0.6]), "1.1"),
    ],
)
def test_a_change_that_cannot_be_made_is_explained(change, message):
    with pytest.raises(InputError, match=message):
        change(shop())
