"""How edited durations vary."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from scenarios.limits import MAX_TIME
from scenarios.scenario import CaseType, Scenario
from scenarios.spread import CERTAIN, Spread

Durations = Mapping[str, Mapping[str, int]]  # by resource, then by activity
Spreads = dict[str, dict[str, Spread]]


def edited_spreads(old: Scenario, resources: Durations) -> Spreads:
    """The spreads that go with the durations `resources`, which replace those of `old`."""
    return _spreads(old, CaseType(), resources, {})


def edited_type(
    old: Scenario, before: CaseType, own: Durations, resources: Durations, common: Spreads
) -> CaseType:
    """The type with its `own` durations, and a spread wherever the `common` one is not right."""
    spreads = _spreads(old, before, resources, own)
    kept: Spreads = {
        name: {} for name, row in before.spread.items() if name in resources and not row
    }
    for name, row in spreads.items():
        for activity, spread in row.items():
            is_own = activity in before.spread.get(name, {})
            if is_own or spread != common.get(name, {}).get(activity):
                kept.setdefault(name, {})[activity] = spread
    return replace(before, resources=own, spread=kept)


def _spreads(old: Scenario, before: CaseType, resources: Durations, own: Durations) -> Spreads:
    """A changed duration scales its spread, and a new skill takes that of its activity."""
    known: dict[str, dict[str, tuple[int, Spread]]] = defaultdict(dict)  # by activity
    learnt: Spreads = {}
    for name, skills in old.resources.items():
        learnt[name] = {**old.spread.get(name, {}), **before.spread.get(name, {})}
        for activity, duration in {**skills, **before.resources.get(name, {})}.items():
            known[activity][name] = duration, learnt[name].get(activity, CERTAIN)
    spreads: Spreads = {}
    for name, skills in resources.items():
        # One that stood without a duration may be for a type's.
        row = {key: each for key, each in learnt.get(name, {}).items() if name not in known[key]}
        for activity, duration in {**skills, **own.get(name, {})}.items():
            if name not in known[activity]:
                if (typical := _typical(list(known[activity].values()))) != CERTAIN:
                    row[activity] = _scaled(typical, duration)
            elif activity in learnt[name]:
                former, spread = known[activity][name]
                row[activity] = _scaled(spread, duration / former)
        if row or old.spread.get(name) == {}:
            spreads[name] = row
    return spreads


def _scaled(spread: Spread, factor: float) -> Spread:
    if factor == 1:
        return spread
    times = ((p, min(round(time * factor, 4), MAX_TIME)) for p, time in spread.quantiles)
    return replace(spread, quantiles=tuple(times))


def _typical(skills: list[tuple[int, Spread]]) -> Spread:
    """The spread of a duration of 1: the mean of the others', weighted by their observations."""
    observations = 0 if any(spread.observations is not None for _, spread in skills) else None
    cvs = [(spread.cv, spread.observations or 1) for _, spread in skills if spread.cv is not None]
    cv = round(sum(cv * n for cv, n in cvs) / sum(n for _, n in cvs), 4) if cvs else None
    shaped = [(duration, spread) for duration, spread in skills if spread.quantiles]
    if not shaped:
        return Spread(observations, cv)
    levels = sorted({p for _, spread in shaped for p, _ in spread.quantiles})
    curves = [np.interp(levels, *np.array(each.quantiles).T) / booked for booked, each in shaped]
    times = np.average(curves, axis=0, weights=[each.observations or 1 for _, each in shaped])
    return Spread(observations, cv, tuple(zip(levels, times.tolist(), strict=True)))
