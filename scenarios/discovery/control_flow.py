"""The tree of some cases, with its odds: mined or given, and chosen among candidates."""

import logging
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from scenarios.discovery.candidates import of_own_shapes, of_shape, with_tuning
from scenarios.discovery.comparison import Judge, sample_of
from scenarios.discovery.concurrency import Overlaps, with_concurrency
from scenarios.discovery.lean_plans import Planner
from scenarios.discovery.mining import mine_tree
from scenarios.discovery.options import DiscoveryOptions
from scenarios.discovery.probabilities import Fit
from scenarios.discovery.replay import Replayer
from scenarios.discovery.summary import Comparison
from scenarios.errors import InputError, located, suggest
from scenarios.logs import EventLog
from scenarios.logs.notes import Notes
from scenarios.models import read_model
from scenarios.tree import Choice, Node, Silent, activities, with_leaves


class ControlFlow(NamedTuple):
    tree: Node
    fitness: float
    fitting_cases: int
    comparison: Comparison | None = None


Flows = Mapping[str | None, ControlFlow]  # by type; None is for all cases


def learn_control_flow(
    log: EventLog,
    options: DiscoveryOptions,
    planner: Planner | None,
    notes: Notes,
    settled: Comparison | None = None,
) -> ControlFlow:
    """Candidates are compared only with a `planner`, and if the choice is not `settled`."""
    idle, cases = len(log.idle_cases), len(log.traces)
    if idle == cases:
        return ControlFlow(Silent(), 1.0, cases)
    if not idle:
        return _learn(log, options, planner, notes, settled)
    found = _learn(replace(log, idle_cases=()), options, planner, notes, settled)
    tree = Choice((found.tree, Silent()), (1 - idle / cases, idle / cases), (cases - idle, idle))
    return found._replace(tree=tree, fitting_cases=found.fitting_cases + idle)


def _learn(
    log: EventLog,
    options: DiscoveryOptions,
    planner: Planner | None,
    notes: Notes,
    settled: Comparison | None,
) -> ControlFlow:
    variants, cases, auto = log.variants, len(log.traces), options.miner == "auto"
    overlaps = Overlaps(log) if auto and log.repaired and options.model is None else None
    about_shape = Notes()

    @cache
    def shape() -> Replayer:
        return Replayer(with_concurrency(_shape(log, options, about_shape), overlaps, about_shape))

    if settled is None:
        shape()  # what is wrong with the log or the model is no reason to try another candidate
    candidates = of_shape("inductive" if options.model is None else "given model", shape)
    chosen, comparison = candidates[0], None
    if auto and planner:
        sample = sample_of(variants)
        if options.model is None and not options.noise:
            candidates += of_own_shapes(Counter(sample), overlaps, planner)
        if settled:
            candidates.append(with_tuning(candidates[1], planner))
            chosen = next(each for each in candidates if each.name == settled.chosen)
        else:
            medians = log.events.groupby("activity")["seconds"].median().dropna()
            seconds = {str(name): float(median) for name, median in medians.items()}
            chosen, comparison = Judge(sample, seconds, planner).choose(candidates)
    logging.getLogger("overbook").info(f"Replaying {len(variants):,} distinct traces")
    with located(log.name):
        tree = chosen.learn(variants)
        if chosen.own_shape:  # its fallback explains every trace
            notes.found += [n for n in about_shape.found if n.kind == "concurrent_activities"]
            return ControlFlow(tree, 1.0, cases, comparison)
        fit = Fit(shape(), variants)
    notes.found += about_shape.found
    fit.note_gaps(notes)
    return ControlFlow(tree, fit.fitness, cases - fit.misfits.total(), comparison)


def _shape(log: EventLog, options: DiscoveryOptions, notes: Notes) -> Node:
    seen = set(log.events["activity"].unique())
    if options.model is None:
        logging.getLogger("overbook").info(f"Mining a tree from {len(log.traces):,} cases")
        with located(log.name):
            tree = mine_tree(log.variants, options.noise, notes)
    else:
        given = read_model(options.model, seen, notes)
        tree = with_leaves(given, lambda leaf: Silent() if leaf.name == options.no_show else leaf)
    names = activities(tree)
    if not names:
        raise InputError(
            f"{options.model or log.name}: the tree has no activity. "
            + ("Give a model with named tasks." if options.model else "Lower `noise`.")
        )
    if seen.isdisjoint(names):
        raise InputError(
            f"{options.model}: none of its activities, such as {names[0]!r}, is in the log. "
            f"Name them as the log does. {suggest(names[0], sorted(seen))}"
        )
    message = "Activities of the log that are not in the tree, so never booked"
    notes.add_names("unmodelled_activities", message, seen.difference(names))
    message = "Activities of the model that the log never shows (check their spelling)"
    notes.add_names("unseen_activities", message, set(names) - seen)
    return tree
