"""A loose subtree for the cases that a tight tree leaves out, so that all are explained."""

from collections import Counter
from typing import NamedTuple

from scenarios.discovery.replay import Replayer
from scenarios.discovery.rounds import loop_by_round
from scenarios.logs import Variants
from scenarios.tree import Activity, Choice, Node, Silent


class Partial(NamedTuple):
    """A tree, and the share of new cases that it should explain. Its odds are among those."""

    tree: Node
    coverage: float = 1.0


def with_fallback(common: Partial, variants: Variants) -> Node:
    """The `common` tree or, for the other cases, any activities in any order."""
    explains = Replayer(common.tree).fits
    rare = {t: cases for t, cases in variants.items() if not (common.coverage and explains(t))}
    if not rare:
        return common.tree
    loose = any_order(rare, sorted(set().union(*variants)))
    if not common.coverage:
        return loose
    total, others = sum(variants.values()), sum(rare.values())
    share = min(common.coverage, 1 - 1 / total)
    return Choice((common.tree, loose), (share, 1 - share), (total - others, others))


def any_order(variants: Variants, names: list[str] | None = None) -> Node:
    """As many steps as the traces have, each any of `names`: by default, of their activities."""
    names = names or sorted(set().union(*variants))
    seen: Counter[str] = Counter()
    lengths: Counter[int] = Counter()
    for trace, cases in variants.items():
        lengths[len(trace)] += cases
        seen.update({name: cases * times for name, times in Counter(trace).items()})
    empty = lengths.pop(0, 0)
    if not lengths:
        return Silent()
    steps = tuple(map(Activity, names))
    odds = tuple((seen[name] + 1) / (seen.total() + len(names)) for name in names)
    step = Choice(steps, odds, tuple(seen[name] for name in names)) if len(steps) > 1 else steps[0]
    some, share = loop_by_round(step, Silent(), lengths), empty / (empty + lengths.total())
    return Choice((some, Silent()), (1 - share, share), (lengths.total(), empty)) if empty else some
