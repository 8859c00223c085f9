"""Activities that one resource keeps within a case, as a doctor keeps a patient."""

from collections.abc import Collection, Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from scenarios.logs.arrays import Integers

_FEWEST_CASES = 15
_KEPT = 0.9  # of the cases that have both activities
_BY_CHANCE = 0.7  # of neighbouring cases may share the resource; more shows only who is on duty
_NEIGHBOURS = 6
_MOST_ACTIVITIES = 40  # the commonest; pairs of all would be slow
_ABSENT, _SEVERAL = -1, -2


def find_same_resource(
    events: pd.DataFrame, skills: Mapping[str, Collection[str]]
) -> tuple[tuple[str, ...], ...]:
    """Groups of activities. `skills` are those of the staff, most of whom must stay eligible."""
    able = {
        name: {r for r in skills if name in skills[r]} for name in set().union(*skills.values())
    }
    events = events[(events["resource"] != "") & events["activity"].isin(able)]
    case, cases = pd.factorize(events["case"])
    resources = pd.Series(pd.factorize(events["resource"])[0])
    days = events["day"].groupby(case).first().to_numpy().astype("int64")
    who, groups, repeated = {}, {}, set()
    for name in sorted(
        events["activity"].value_counts().sort_index().nlargest(_MOST_ACTIVITIES).index
    ):
        own = (events["activity"] == name).to_numpy()
        seen = resources[own].groupby(case[own]).agg(["min", "max", "size"])
        who[name] = np.full(len(cases), _ABSENT)
        who[name][seen.index] = seen["min"].where(seen["min"] == seen["max"], _SEVERAL)
        groups[name] = (name,)
        again = seen.index[seen["size"] > 1]
        if _is_kept(who[name][again], who[name][again], days[again]):
            repeated.add(name)
    pairs = [(a, b) for a, b in combinations(who, 2) if _is_kept(who[a], who[b], days)]
    pairs.sort(key=lambda pair: -np.sum((who[pair[0]] != _ABSENT) & (who[pair[1]] != _ABSENT)))
    for one, other in pairs:
        joined = tuple(sorted({*groups[one], *groups[other]}))
        staffs = [able[name] for name in joined]
        eligible = 2 * len(set.intersection(*staffs)) >= max(map(len, staffs))
        if groups[one] != groups[other] and eligible and _is_kept(who[one], who[other], days):
            first, second = who[one], who[other]
            differ = (first != second) & (first != _ABSENT) & (second != _ABSENT)
            both = np.where(differ, _SEVERAL, np.where(first == _ABSENT, second, first))
            who |= dict.fromkeys(joined, both)
            groups |= dict.fromkeys(joined, joined)
    found = sorted({group for name, group in groups.items() if len(group) > 1 or name in repeated})
    return tuple(found)


def _is_kept(one: Integers, other: Integers, days: Integers) -> bool:
    """Both say who did something, for each case in the order of their starts."""
    both = (one != _ABSENT) & (other != _ABSENT)
    one, other, days = one[both], other[both], days[both]
    if len(one) < _FEWEST_CASES or np.mean((one == other) & (one >= 0)) < _KEPT:
        return False
    steps = range(1, _NEIGHBOURS + 1)
    shared = np.concatenate([one[step:] == other[:-step] for step in steps])
    same_day = np.concatenate([days[step:] == days[:-step] for step in steps])
    return bool(
        np.mean(shared[same_day] if same_day.sum() >= _FEWEST_CASES else shared) <= _BY_CHANCE
    )
