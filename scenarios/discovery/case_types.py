"""Kinds of case: the common values of a column, their own durations, and which column tells."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import chdtrc, xlogy

from scenarios.discovery.comparison import FEWEST_CASES
from scenarios.discovery.durations import FEW_OBSERVATIONS, Sightings, Skill
from scenarios.discovery.staffing import Skills
from scenarios.errors import InputError
from scenarios.logs import EventLog
from scenarios.logs.arrays import Integers
from scenarios.logs.event_log import OTHER_TYPE
from scenarios.logs.notes import Notes

_MOST_TYPES = 20
_COMMON = 0.1  # a value with this share of a small log's cases is common too
_CHANCE = 1e-3
_MOST_PATHS = 20  # rarer traces count as one, when columns are compared
# In nats a case. Two equal types that take one branch in 35% and in 65% of cases tell 0.05.
_TELLING = 0.05
_MOST_EVENTS = 200_000  # to judge columns by; more only cost time


def case_types(log: EventLog, notes: Notes) -> dict[str, str]:
    """Each case's type, by the column that the log was read with."""
    if "type" not in log.columns:
        _note_telling_columns(log, notes)
        return {}
    column = log.columns["type"]
    values = log.attributes[column].reindex(list(log.traces))
    types = _common(values)
    if (types == OTHER_TYPE).all():
        raise InputError(
            f"`type_column`: no value of {column!r} has the {_fewest(values):,} cases that it "
            "takes to learn a type from. Name a column with a few common values."
        )
    message = f"Cases with a rare or empty {column!r}, given the type {OTHER_TYPE!r}"
    notes.add_names("rare_types", message, types.index[types != values])
    return dict(zip(types.index, types, strict=True))


def _fewest(values: pd.Series) -> int:
    return int(np.clip(_COMMON * len(values), FEW_OBSERVATIONS, FEWEST_CASES))


def _common(values: pd.Series) -> pd.Series:
    counts = values[values != ""].value_counts().sort_index().nlargest(_MOST_TYPES)
    return values.where(values.isin(counts.index[counts >= _fewest(values)]), OTHER_TYPE)


def own_skills(events: pd.DataFrame, of_type: pd.Series, skills: Skills) -> Skills:
    """`skills` as the events `of_type` show them, for the activities that take it another time."""
    timed = events["seconds"].notna()
    differing = {
        activity
        for activity, own in events[timed].assign(own=of_type).groupby("activity")
        if own["own"].sum() >= FEW_OBSERVATIONS and _ranks_differ(own["seconds"], own["own"])
    }
    sightings = Sightings(events[of_type & events["activity"].isin(differing)])

    def skill(resource: str, activity: str) -> Skill:
        return sightings.mixed(resource, activity, sightings.plain(resource, activity))

    rows = {r: {key: skill(r, key) for key in skills[r] if key in differing} for r in skills}
    return {resource: row for resource, row in rows.items() if row}


def _ranks_differ(seconds: pd.Series, own: pd.Series) -> bool:
    """By Mann and Whitney's test."""
    ranks, some, others = seconds.rank(), own.sum(), (~own).sum()
    if not (others and ranks.var()):
        return False
    variance = ranks.var() * others / (some * len(ranks))
    return bool(chdtrc(1, (ranks[own].mean() - ranks.mean()) ** 2 / variance) < 10 * _CHANCE)


def _note_telling_columns(log: EventLog, notes: Notes) -> None:
    found = sorted(_telling_columns(log), reverse=True)
    if found:
        notes.add(
            "type_columns",
            "Columns whose values tell kinds of case apart, unused (if one is known before a case "
            "is booked, try it as `type_column`)",
            len(found),
            ", ".join(text for _, text in found[:3]),
        )


def _telling_columns(log: EventLog) -> Iterator[tuple[float, str]]:
    """How much each column tells of a case's path and durations, and that in words."""
    if log.attributes.empty:
        return
    events = log.events.head(_MOST_EVENTS).dropna(subset="seconds")
    numbers = {trace: at for at, (trace, _) in enumerate(log.variants.most_common(_MOST_PATHS))}
    paths = np.array([numbers.get(trace, len(numbers)) for trace in log.traces.values()])
    ranks = events.groupby("activity")["seconds"].rank(pct=True).to_numpy()
    quarters, rows = (ranks * 4).astype(int).clip(max=3), events.groupby("activity").indices
    case = pd.Index(list(log.traces)).get_indexer(pd.Index(events["case"]))
    for column in log.attributes:
        types = pd.factorize(_common(log.attributes[column].reindex(list(log.traces))))[0]
        of_durations = sum(_information(types[case[own]], quarters[own]) for own in rows.values())
        told = {
            "paths": _information(types, paths) / len(paths),
            "durations": of_durations / max(1, events["case"].nunique()),
        }
        if telling := [what for what, nats in told.items() if nats >= _TELLING]:
            yield sum(told.values()), f"{column!r} for {' and '.join(telling)}"


def _information(types: Integers, outcomes: Integers) -> float:
    """The nats that all `types` tell of their `outcomes` beyond chance, by a G-test."""
    table = np.zeros((types.max() + 1, outcomes.max() + 1))
    np.add.at(table, (types, outcomes), 1)
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    nats, freedom = xlogy(table, table / expected).sum(), np.prod(np.subtract(table.shape, 1))
    return float(nats - freedom / 2) if freedom and chdtrc(freedom, 2 * nats) < _CHANCE else 0.0
