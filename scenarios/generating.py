"""Random scenarios.

The tree, its loops, the skills and the spreads each have a stream of their own, and a draw is made
whether or not it is used. So in a family with one seed, more loops or more flexibility only add
to what was there. Only `Random.random` is used, which Python keeps the same in all versions.
"""

from collections.abc import Iterator
from itertools import count
from random import Random

from scenarios.recipe import Recipe
from scenarios.scenario import Scenario
from scenarios.spread import Spread
from scenarios.tree import (
    Activity,
    Choice,
    Loop,
    Node,
    Parallel,
    Sequence,
    Silent,
    activities,
    walk,
    with_children,
)

_MINUTES = (5, 60)  # an activity's usual duration, uniform in its logarithm
_PACE = (0.8, 1.25)  # a resource's duration over that
_REDO_CHANCE = (0.05, 0.4)
_FIRST_BRANCH = (0.5, 0.9)
_SPREAD_FACTOR = (0.5, 1.5)
_MOST_ACTIVITIES_REPEATED = 3  # rework is local, and loops within loops multiply the slots


def generate_scenario(recipe: Recipe) -> Scenario:
    """It has exactly as many activities, resources, loops, choices and parallels as asked."""
    size = recipe.activities
    spare = size - 1 - (recipe.choices or 0) - (recipe.parallels or 0)
    choices = min(size // 4, spare) if recipe.choices is None else recipe.choices
    parallels = min(size // 6, size - 1 - choices) if recipe.parallels is None else recipe.parallels
    loops = (size + 3) // 6 if recipe.loops is None else recipe.loops
    names = [f"Task {number}" for number in range(1, size + 1)]
    rng = Random(f"{recipe.seed} tree")
    kinds = [Choice] * choices + [Parallel] * parallels + [Sequence] * (size - 1)
    joins = sorted(kinds[: size - 1], key=lambda _: rng.random())
    tree = _with_loops(_joined(names, iter(joins), rng), loops, Random(f"{recipe.seed} loops"))
    resources = _skills(names, recipe)
    return Scenario(
        recipe.name,
        "min",
        _flattened(tree),
        resources,
        spread=_spreads(names, resources, recipe),
        source="overbook generate",
    )


def _between(rng: Random, ends: tuple[float, float]) -> float:
    return ends[0] + rng.random() * (ends[1] - ends[0])


def _joined(names: list[str], joins: Iterator[type[Node]], rng: Random) -> Node:
    """A binary tree. Each cut is in the middle half, which keeps it shallow."""
    if len(names) == 1:
        return Activity(names[0])
    kind, p = next(joins), round(_between(rng, _FIRST_BRANCH), 2)
    cut = min(max(1, round(len(names) * _between(rng, (0.25, 0.75)))), len(names) - 1)
    parts = _joined(names[:cut], joins, rng), _joined(names[cut:], joins, rng)
    if kind is Choice:
        return Choice(parts, (p, round(1 - p, 2)))
    return Parallel(parts) if kind is Parallel else Sequence(parts)


def _with_loops(tree: Node, loops: int, rng: Random) -> Node:
    """Around small parts of the tree, and within each other only once no other part is left."""
    parts = [set(activities(node)) for node in walk(tree)]
    waiting = sorted(range(len(parts)), key=lambda _: rng.random())
    waiting = [index for index in waiting if len(parts[index]) <= _MOST_ACTIVITIES_REPEATED]
    repeated: set[str] = set()
    chances: dict[int, float] = {}
    for _ in range(loops):
        index = next((index for index in waiting if not parts[index] & repeated), waiting[0])
        waiting.remove(index)
        repeated |= parts[index]
        chances[index] = round(_between(rng, _REDO_CHANCE), 2)
    indices = count()

    def wrap(node: Node) -> Node:
        q = chances.get(next(indices))
        node = with_children(node, map(wrap, node.children))
        return node if q is None else Loop(node, Silent(), q)

    return wrap(tree)


def _flattened(node: Node) -> Node:
    """With sequences within sequences as one."""
    children: list[Node] = []
    for child in map(_flattened, node.children):
        joins = isinstance(node, Sequence) and isinstance(child, Sequence)
        children += child.children if joins else [child]
    return with_children(node, children)


def _skills(names: list[str], recipe: Recipe) -> dict[str, dict[str, int]]:
    """Activities and resources are dealt out to each other until each has one."""
    rng = Random(f"{recipe.seed} skills")
    size = max(2, len(names) // 3) if recipe.resources is None else recipe.resources
    skills: dict[str, dict[str, int]] = {f"Worker {number}": {} for number in range(1, size + 1)}
    turns = sorted(names, key=lambda _: rng.random())
    for name in names:
        usual = _MINUTES[0] * (_MINUTES[1] / _MINUTES[0]) ** rng.random()
        turn = turns.index(name)
        for number, own in enumerate(skills.values()):
            is_drawn, pace = rng.random() < recipe.flexibility, _between(rng, _PACE)
            if is_drawn or number == turn % size or turn == number % len(names):
                own[name] = round(usual * pace)
    return skills


def _spreads(
    names: list[str], skills: dict[str, dict[str, int]], recipe: Recipe
) -> dict[str, dict[str, Spread]]:
    if not recipe.spread:
        return {}
    rng = Random(f"{recipe.seed} spread")
    cv = {name: float(f"{recipe.spread * _between(rng, _SPREAD_FACTOR):.3g}") for name in names}
    return {who: {name: Spread(cv=cv[name]) for name in own} for who, own in skills.items()}
