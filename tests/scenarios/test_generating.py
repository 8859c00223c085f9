import json
from collections import Counter
from itertools import product

import pytest

import overbook
from scenarios.tree import Loop, kind, walk
from tests.support.command_line import overbook as command


def made(**keys):
    return overbook.generate(**keys).scenario


def skills(scenario):
    return {(who, *skill) for who, row in scenario.resources.items() for skill in row.items()}


@pytest.mark.parametrize("size", [1, 2, 3, 7, 40])
def test_the_counts_are_as_asked_and_the_file_reads_back(size):
    for seed, loops, choices in product(range(3), (0, size), (0, size // 2, size - 1)):
        scenario = made(activities=size, loops=loops, choices=choices, resources=5, seed=seed)
        nodes = Counter(map(kind, walk(scenario.tree)))
        assert (len(scenario.activities), nodes["loop"], nodes["choice"]) == (size, loops, choices)
        assert sum(map(bool, scenario.resources.values())) == 5
        assert overbook.Scenario.from_dict(scenario.to_dict()) == scenario


def test_a_seed_gives_one_file_and_another_seed_another(tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        command(f"generate --activities 9 --seed {seed} -o {(tmp_path / name).as_posix()}")
    a, b, c = (json.loads((tmp_path / name).read_text()) for name in "abc")
    assert a == b
    assert a["tree"] != c["tree"]


def test_within_a_family_one_keyword_changes_one_thing():
    plain, flexible, varying = made(flexibility=0), made(flexibility=0.6), made(spread=0.5)
    assert plain.tree == flexible.tree == varying.tree
    assert len(skills(plain)) == 12
    assert skills(plain) < skills(flexible) < skills(made(flexibility=1))
    assert (varying.process.varies, plain.process.varies) == (True, False)
    few, many = ({n for n in walk(made(loops=k).tree) if isinstance(n, Loop)} for k in (1, 3))
    assert few < many


@pytest.mark.parametrize(
    "keys", [{"activities": 0}, {"choices": 12}, {"flexibility": 30}, {"spread": float("nan")}]
)
def test_what_cannot_be_made_is_named(keys):
    with pytest.raises(overbook.InputError, match=f"`{min(keys)}` is"):
        made(**keys)
