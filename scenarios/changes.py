"""A scenario with other staff or other probabilities."""

from collections.abc import Callable
from dataclasses import replace
from math import fsum
from numbers import Integral, Real

from scenarios.errors import InputError, located, suggest
from scenarios.limits import MAX_CAPACITY
from scenarios.pools import with_replaced
from scenarios.scenario import Scenario
from scenarios.tree import Activity, Choice, Loop, Node, Silent, with_children

# Gives a node anew for the position of the child that holds the activity, or None to pass it by.
_Change = Callable[[Node, int], Node | None]


def with_more(scenario: Scenario, resource: str, count: int) -> Scenario:
    """`count` more alike of a resource or pool, or fewer if it is negative."""
    if resource not in scenario.resources:
        raise InputError(f"{resource!r} is not a resource. {suggest(resource, scenario.resources)}")
    if isinstance(count, bool) or not isinstance(count, Integral):
        raise InputError(f"{resource}: found {count!r}. Use a whole number.")
    had = scenario.capacity.get(resource, 1)
    size = had + int(count)
    if not 0 <= size <= MAX_CAPACITY:
        raise InputError(
            f"{resource}: {count:+} on {had} would leave {size}. Leave from 0 to {MAX_CAPACITY:,}."
        )
    if size == 0:
        with located(f"without {resource!r}"):
            return with_replaced(scenario, {resource: []})
    if size == had:
        return scenario
    return replace(scenario, capacity={**scenario.capacity, resource: size})


def with_loop(scenario: Scenario, activity: str, q: float) -> Scenario:
    """The innermost loop around `activity` gets the redo probability `q`, in every round."""
    if not (isinstance(q, Real) and 0 <= q < 1):
        raise InputError(f"`q` is {q!r}. Use a probability under 1, such as 0.3.")

    def change(node: Node, _: int) -> Node | None:
        return Loop(node.do, node.redo, float(q)) if isinstance(node, Loop) else None

    return _changed(scenario, activity, change, "loop")


def with_branch(scenario: Scenario, activity: str, p: float) -> Scenario:
    """The innermost branch with `activity` gets the probability `p`. The others keep their odds."""
    if not (isinstance(p, Real) and 0 <= p <= 1):
        raise InputError(f"`p` is {p!r}. Use a probability, such as 0.3.")

    def change(node: Node, branch: int) -> Node | None:
        if not isinstance(node, Choice) or len(node.p) < 2:
            return None
        weights = [0.0 if k == branch else chance for k, chance in enumerate(node.p)]
        if not any(weights):
            weights = [float(k != branch) for k in range(len(weights))]
        chances = [(1 - float(p)) * weight / fsum(weights) for weight in weights]
        chances[branch] = float(p)
        return Choice(node.children, tuple(chances))

    return _changed(scenario, activity, change, "choice")


def _changed(scenario: Scenario, activity: str, change: _Change, kind: str) -> Scenario:
    """At every leaf of `activity`, in the types' trees too."""
    if activity not in scenario.activities:
        raise InputError(
            f"{activity!r} is not an activity. {suggest(activity, scenario.activities)}"
        )
    is_found = False

    def visit(node: Node) -> tuple[Node, bool]:
        """The node anew, and whether it has a leaf for which nothing has been changed yet."""
        nonlocal is_found
        if isinstance(node, Activity | Silent):
            return node, node == Activity(activity)
        children, waiting = zip(*map(visit, node.children), strict=True)
        node = with_children(node, children)
        if not any(waiting) or (changed := change(node, waiting.index(True))) is None:
            return node, any(waiting)
        if isinstance(node, Choice) and sum(waiting) > 1:
            raise InputError(
                f"{activity!r} is in several branches of one choice. Name an activity that tells "
                "the branch from the others."
            )
        is_found = True
        return changed, False

    types = {
        name: replace(own, tree=own.tree and visit(own.tree)[0])
        for name, own in scenario.types.items()
    }
    tree = visit(scenario.tree)[0]
    if not is_found:
        raise InputError(f"{activity!r} is in no {kind}. Name an activity that is.")
    return replace(scenario, tree=tree, types=types)
