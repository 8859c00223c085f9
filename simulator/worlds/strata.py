"""Which of a log's cases can stand in for which of a schedule's."""

import logging
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from scenarios.errors import InputError
from scenarios.schedule import Schedule
from scenarios.tree import activities
from simulator.engines.outcomes import Integers
from simulator.forest import common_tree
from simulator.worlds.traces import Flags, Traces


class Stratum(NamedTuple):
    """The booked cases of one type, and the real ones that they pick from."""

    cases: list[int]
    traces: Traces  # on their tree
    members: Integers  # units


class Strata(NamedTuple):
    """A *unit* is one real case or, where only paths matter, all that have one trace."""

    variant: Integers  # by unit
    counts: Integers  # by unit
    strata: list[Stratum]

    def counts_by_variant(self, stratum: Stratum) -> Integers:
        own = stratum.members
        counts = np.bincount(self.variant[own], self.counts[own], len(stratum.traces.counts))
        return counts.astype(np.int64)


def stratify(schedule: Schedule, traces: Traces, singly: bool) -> Strata:
    """By type. With `singly`, the units are the cases of the log in its own order."""
    if any(case.tree for case in schedule.cases):
        common_tree(schedule, "a backtest")  # no log shows what is left of a case
    by_type: defaultdict[str | None, list[int]] = defaultdict(list)
    for position, case in enumerate(schedule.cases):
        by_type[case.type].append(position)
    replayed = {name: traces.on(schedule.processes[own[0]].tree) for name, own in by_type.items()}
    log, variant, counts = traces.log, np.arange(len(traces.counts)), traces.counts
    typed = any(by_type)
    told: list[str | None] = [None] * len(variant)
    if log is not None and (singly or typed):
        numbers = {trace: number for number, trace in enumerate(traces.variants)}
        variant = np.array([numbers[trace] for trace in log.traces.values()])
        counts = np.ones(len(variant), np.int64)
        told = list(log.types_among(schedule.scenario.types).values())
    closest, strata = _closest(replayed), []
    for name, own in by_type.items():
        members = np.array([kind == name or not typed for kind in told])
        if not members.any():
            members = closest[name][variant]
            _check_guess(name, members)
        strata.append(Stratum(own, replayed[name], np.flatnonzero(members)))
    return Strata(variant, counts, strata)


def _closest(replayed: dict[str | None, Traces]) -> dict[str | None, Flags]:
    """For each type, the traces that its tree explains; of those that none does, the most alike."""
    scores = []
    for traces in replayed.values():
        known = set(activities(traces.tree))
        common = [sum(map(known.__contains__, trace)) for trace in traces.variants]
        scores.append(np.array(common) + traces.explained)
    return dict(zip(replayed, np.equal(scores, np.max(scores, axis=0)), strict=True))


def _check_guess(name: str | None, members: Flags) -> None:
    kind = "without a type" if name is None else f"of the type {name!r}"
    if not members.any():
        raise InputError(
            f"the log has no case like those {kind}. Give a log of all that the schedule books."
        )
    logging.getLogger("overbook").warning(
        f"No column of the log marks cases {kind}, so they take any trace that suits their tree."
    )
