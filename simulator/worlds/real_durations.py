"""A log's durations in place of drawn ones.

Each event has a rank among its own resource's durations for that activity. A slot that takes the
event lasts as long as the slot's resource does, in the same log, at that rank. So a hard case stays
hard and a slow person slow, whoever is booked.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from scenarios.compiled import kernel
from scenarios.discovery.durations import POOLED_SIGHTINGS
from scenarios.limits import MAX_TIME
from scenarios.logs import EventLog
from scenarios.process import Process
from scenarios.scenario import UNIT_SECONDS
from scenarios.spread import Floats
from simulator.engines.outcomes import Integers
from simulator.waiting.fast import FastWaitEngine
from simulator.waiting.needed import Needed
from simulator.worlds.strata import Strata

_RANKS = (np.arange(2000) + 0.5) / 2000  # at which durations are listed that are not all one's own


class RealDurations:
    """`seen_share` is the share of needed slots whose resource's own durations suffice."""

    def __init__(self, engine: FastWaitEngine, log: EventLog, strata: Strata, seed: int) -> None:
        schedule, order = engine.rules.schedule, engine.bookings["number"]
        events = log.events[["activity", "resource"]].assign(
            unit=pd.factorize(log.events["case"])[0],
            time=log.events["seconds"] / UNIT_SECONDS[schedule.scenario.time_unit],
        )
        self._first_event = np.searchsorted(events["unit"], np.arange(len(strata.counts) + 1))
        self._activity, names = pd.factorize(events["activity"])
        self._ranks = np.zeros((len(strata.strata), len(events)))
        first_slot, rows = engine.program.exits.first_slot, np.zeros((len(order), 5), np.int64)
        tables, size, seen = [np.empty(0)], 0, np.zeros(len(order), bool)
        for number, stratum in enumerate(strata.strata):
            own = np.isin(events["unit"], stratum.members)
            self._ranks[number, own] = _ranks(events[own], np.random.default_rng([seed, number]))
            sightings = _Sightings(events[own], schedule.processes[stratum.cases[0]])
            listed: dict[tuple[str, str | None], tuple[int, ...]] = {}
            for case in stratum.cases:
                for row, slot in enumerate(schedule.cases[case].slots, first_slot[case]):
                    if (work := (slot.activity, slot.resource)) not in listed:
                        tables.append(sightings.rising(*work, slot.end - slot.start))
                        activity = names.get_indexer(pd.Index([slot.activity]))[0]
                        listed[work] = number, activity, size, len(tables[-1])
                        size += len(tables[-1])
                    rows[row], seen[row] = (case, *listed[work]), sightings.suffice(*work)
        self._bookings = rows[order]
        self._durations = np.floor(np.concatenate(tables) + 0.5).clip(1, MAX_TIME).astype(np.int64)
        need = np.array([chance for plan in schedule.unrolled for chance in plan.need])
        need *= engine.program.slots.resource >= 0
        self.seen_share = float(need[seen].sum() / need.sum()) if need.any() else 1.0

    def of(self, needed: Needed, picks: Integers) -> Integers:
        """The needed slots' durations, if `picks[case, run]` is the real case that each takes."""
        events = self._first_event, self._activity, self._ranks
        return _look_up(
            needed, np.ascontiguousarray(picks), self._bookings, *events, self._durations
        )


def _ranks(events: pd.DataFrame, random: np.random.Generator) -> Floats:
    """Uniform in [0, 1): chance breaks ties, and places an event whose duration is unknown."""
    shuffle, chance = random.permutation(len(events)), random.random(len(events))
    groups = events.iloc[shuffle].groupby(["activity", "resource"])["time"]
    shuffled = ((groups.rank(method="first") - 1 + chance) / groups.transform("count")).to_numpy()
    ranks = np.empty(len(events))
    ranks[shuffle] = np.where(np.isnan(shuffled), chance, shuffled)
    return ranks


class _Sightings:
    """The known durations of some real cases, which follow `process`."""

    def __init__(self, events: pd.DataFrame, process: Process) -> None:
        self._process, timed = process, events[events["time"].notna()]
        self._times: dict[str, dict[str, Floats]] = {}
        for (activity, resource), times in timed.groupby(["activity", "resource"])["time"]:
            self._times.setdefault(str(activity), {})[str(resource)] = np.sort(times.to_numpy())

    def suffice(self, activity: str, resource: str | None) -> bool:
        return len(self._times.get(activity, {}).get(resource or "", ())) >= POOLED_SIGHTINGS

    def rising(self, activity: str, resource: str | None, booked: int) -> Floats:
        """Durations of equal chance.

        Too few of a resource's own are filled up with everybody's, each in proportion to what the
        scenario books for its own resource. Without any, the scenario's spread holds.
        """
        seen = self._times.get(activity)
        if not seen:
            return self._process.spread_of(activity, resource).at(_RANKS, booked)
        if resource is None:
            return np.sort(np.concatenate(list(seen.values())))
        own, able = seen.get(resource, np.empty(0)), self._process.durations[activity]
        if len(own) >= POOLED_SIGHTINGS:
            return own
        usual = np.median(list(able.values()))
        pooled = np.concatenate([seen[name] * booked / able.get(name, usual) for name in seen])
        filling = np.full(len(pooled), (POOLED_SIGHTINGS - len(own)) / len(pooled))
        times, weights = np.append(own, pooled), np.append(np.ones(len(own)), filling)
        mixed: Floats = np.quantile(times, _RANKS, method="inverted_cdf", weights=weights)
        return mixed


@kernel
def _look_up(
    needed: Needed,
    picks: Integers,
    bookings: Integers,
    first_event: Integers,
    activity_of: NDArray[np.intp],
    ranks: Floats,
    durations: Integers,
) -> Integers:
    """A case's n-th needed slot of an activity takes its real case's n-th event of it."""
    found = np.empty(len(needed.booking), np.int64)
    taken_in = np.full((len(picks), np.diff(first_event).max()), -1)  # the latest run, by event
    for run in range(len(needed.first) - 1):
        for row in range(needed.first[run], needed.first[run + 1]):
            case, stratum, activity, first, size = bookings[needed.booking[row]]
            begin = event = first_event[picks[case, run]]
            last = first_event[picks[case, run] + 1] - 1
            # The trace fits the tree, so it has an event for every needed slot.
            while event < last and (
                activity_of[event] != activity or taken_in[case, event - begin] == run
            ):
                event += 1
            taken_in[case, event - begin] = run
            found[row] = durations[first + min(int(ranks[stratum, event] * size), size - 1)]
    return found
