"""The tree of a log, by pm4py's inductive miner."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from scenarios import limits
from scenarios.discovery.shortcuts import shortcuts
from scenarios.errors import InputError
from scenarios.logs import Trace
from scenarios.logs.notes import Notes
from scenarios.models.blocks import check_depth, choice, loop, parallel, sequence
from scenarios.tree import Activity, Node, Silent


def mine_tree(variants: Mapping[Trace, int], noise: float, notes: Notes) -> Node:
    """The mined tree, with even probabilities. `noise` is the miner's threshold."""
    names = sorted({name for trace in variants for name in trace})
    if len(names) > limits.MAX_LOG_ACTIVITIES:
        raise InputError(
            f"has {len(names):,} different activities, over the limit of "
            f"{limits.MAX_LOG_ACTIVITIES:,}. Check `activity_column`, or use `keep_activity`."
        )
    try:
        with shortcuts(notes):
            mined = _mined(variants, names, noise)
    except RecursionError:
        raise InputError(
            "gives a tree too deep to mine. Use `keep_activity` for fewer names, or give a `model`."
        ) from None
    return _converted(mined, depth=1)


def _mined(variants: Mapping[Trace, int], names: list[str], noise: float) -> Any:
    from pm4py.algo.discovery.inductive.dtypes.im_ds import IMDataStructureUVCL
    from pm4py.algo.discovery.inductive.variants.im import IMUVCL
    from pm4py.algo.discovery.inductive.variants.imf import IMFUVCL
    from pm4py.objects.process_tree.utils.generic import fold, tree_sort

    # The miner iterates over sets, whose order for strings differs from one process to the next.
    numbers = {name: number for number, name in enumerate(names, start=1)}
    log = Counter({tuple(map(numbers.get, trace)): variants[trace] for trace in sorted(variants)})
    settings = {"noise_threshold": noise, "multiprocessing": False}
    miner = IMFUVCL(settings) if noise else IMUVCL(settings)
    mined = miner.apply(IMDataStructureUVCL(log), settings)
    _name_leaves(mined, names)
    mined = fold(mined)
    tree_sort(mined)
    return mined


def _name_leaves(mined: Any, names: list[str]) -> None:
    if mined.label is not None:
        mined.label = names[mined.label - 1]
    for child in mined.children:
        _name_leaves(child, names)


def _converted(mined: Any, depth: int) -> Node:
    check_depth(depth)
    children = [_converted(child, depth + 1) for child in mined.children]
    if not children:
        return Silent() if mined.label is None else Activity(mined.label)
    if mined.operator.name == "LOOP":
        return loop(children[0], choice(children[1:]))
    return {"SEQUENCE": sequence, "XOR": choice, "PARALLEL": parallel}[mined.operator.name](
        children
    )
