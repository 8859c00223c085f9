"""Diagrams that form no blocks, against a token game."""

import random
import re
from itertools import pairwise

import pytest

from scenarios import limits
from scenarios.errors import InputError
from scenarios.tree import Activity, Choice, walk
from tests.support.diagrams import process, token_game
from tests.support.languages import language


def tasks(tree):
    return "".join(sorted(node.name for node in walk(tree) if isinstance(node, Activity)))


def random_paths(rng, first, last, depth, fresh):
    """Exclusive gateways joined at random, with tasks and parallel blocks on their flows."""
    gates = [first, *(fresh("x") for _ in range(rng.randint(1, 5 - 2 * depth))), last]
    pairs = list(pairwise(gates))
    pairs += [(rng.choice(gates[1:-1]), rng.choice(gates[1:-1])) for _ in gates[2:]]
    if not depth:
        pairs.append((rng.choice(gates[1:-1]), fresh("e")))
    for source, target in pairs:
        if rng.random() < 0.1 and not depth:
            split, join = fresh("p"), fresh("p")
            yield f"{source} {split} {fresh('P')} {join} {target}"
            yield from random_paths(rng, split, join, 1, fresh)
        else:
            work = fresh(rng.choice("ABCDEFG")) if rng.random() < 0.7 else fresh("x")
            yield f"{source} {work} {target}"


def numbering():
    numbers = iter(range(10_000))
    return lambda letter: f"{letter}{next(numbers)}"


@pytest.mark.parametrize("seed", range(100))
def test_any_tangle_of_exclusive_gateways_keeps_exactly_its_paths(read, seed):
    paths = ",".join(["s Z x", *random_paths(random.Random(seed), "x", "e", 0, numbering())])
    assert language(read(process(paths)), 6) == token_game(paths, 6)


@pytest.mark.parametrize("seed", range(30))
def test_without_loops_no_decision_comes_before_the_task_that_leads_to_it(read, seed):
    rng, letters = random.Random(seed), iter("ABCDEFGHIJKL")
    pairs = [(at, at + 1) for at in range(5)] + [sorted(rng.sample(range(6), 2)) for _ in range(5)]
    paths = ",".join(["s x0, x5 e", *(f"x{a} {next(letters)} x{b}" for a, b in pairs)])
    tree = read(process(paths))
    assert language(tree, 5) == token_game(paths, 5)
    for node in walk(tree):
        if isinstance(node, Choice):
            firsts = [{trace[0] for trace in language(branch, 5)} for branch in node.children]
            assert sum(map(len, firsts)) == len(set().union(*firsts))


def test_any_mix_of_gateways_is_read_exactly_or_refused(read):
    accepted = 0
    for seed in range(300):
        rng, fresh = random.Random(seed), numbering()
        gates = ["s", *(fresh(rng.choice("ppx")) for _ in range(4)), "e"]
        pairs = list(pairwise(gates))
        pairs += [[gates[at] for at in sorted(rng.sample(range(1, 6), 2))] for _ in range(2)]
        paths = ",".join(f"{a} {fresh(rng.choice('ABCxx'))} {b}" for a, b in pairs)
        try:
            tree = read(process(paths))
        except InputError as error:
            assert "not block-structured" in str(error)
            continue
        accepted += 1
        assert language(tree, 5) == token_game(paths, 5), paths
    assert accepted > 60


@pytest.mark.parametrize(
    ("paths", "leaves", "copies"),
    [
        ("s x1 A x2 D e, x1 B C e, x2 C", "ABCCD", 1),
        ("s A x1 B x2 D e, x1 C e, x2 A", "ABBCD", 1),
        ("s Z x1 A x2 D Y e, x1 B C Y, x2 C", "ABCCDYZ", 1),
        ("s A x1 B x2 C x3 D e, x1 R e, x2 R, x3 R", "ABCDRRR", 2),
    ],
)
def test_few_tasks_are_repeated_and_they_are_noted(read, notes, paths, leaves, copies):
    tree = read(process(paths))
    assert language(tree, 6) == token_game(paths, 6)
    assert (tasks(tree), sum(note.count for note in notes.found)) == (leaves, copies)


def test_the_limit_on_repeated_tasks(read, monkeypatch):
    everywhere = ",".join(f"x{a} A{a}{b} x{b}" for a in range(9) for b in range(9) if a != b)
    named = re.sub(r'id="(A\d+)" name="A"', r'id="\1" name="\1"', process(f"s x0 e,{everywhere}"))
    with pytest.raises(InputError, match=r"around the gateway 'x0'.* over 1,000 repeated tasks"):
        read(named)
    monkeypatch.setattr(limits, "MAX_REPEATED_TASKS", 1)
    with pytest.raises(InputError, match="the task 'A' needs over 1 repeated"):
        read(process("s A e", {"A": '<standardLoopCharacteristics loopMaximum="3"/>'}))
