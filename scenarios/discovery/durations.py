"""How long each resource really takes, with thin evidence pulled towards everybody's."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from scenarios.errors import InputError
from scenarios.limits import MAX_TIME
from scenarios.scenario import UNIT_SECONDS, TimeUnit
from scenarios.spread import Floats, Spread

FEW_OBSERVATIONS = 5
# Everybody's durations count as so many of a resource's own, as in `bpic17w-timed`.
POOLED_SIGHTINGS = 10
# Closer together in the tail, where a long-tailed duration has most of its mean.
_LEVELS = (0.0, 0.05, 0.1, 0.25, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 1.0)


@dataclass(frozen=True, slots=True)
class Skill:
    """The median time that a resource takes for an activity, and its spread, all in seconds."""

    seconds: float
    spread: Spread
    own: bool = True  # or else the figures are everybody's

    def booked(self, activity: str, unit: TimeUnit) -> int:
        """In whole units, which may be none."""
        whole = round(self.seconds / UNIT_SECONDS[unit])
        if whole > MAX_TIME:
            raise InputError(f"{activity!r} takes too many {unit}. Give a larger `time_unit`.")
        return whole

    def spread_in(self, unit: TimeUnit) -> Spread:
        times = ((p, time / UNIT_SECONDS[unit]) for p, time in self.spread.quantiles)
        quantiles = tuple((p, min(round(time, 2), float(MAX_TIME))) for p, time in times)
        return replace(self.spread, quantiles=quantiles)


class Sightings:
    """Every known duration of each activity, and whose it was."""

    def __init__(self, events: pd.DataFrame) -> None:
        timed = events.loc[events["seconds"].notna(), ["activity", "resource", "seconds"]]
        numbers, names = pd.factorize(timed["resource"], sort=True)
        self._numbers = {name: number for number, name in enumerate(names.tolist())}
        timed = timed.assign(resource=numbers).sort_values(["seconds", "resource"])
        self._rising = {
            activity: (own["seconds"].to_numpy(dtype=float), own["resource"].to_numpy())
            for activity, own in timed.groupby("activity")
        }

    def plain(self, resource: str, activity: str) -> Skill:
        """The median of the resource's own durations or, if it has none, of everybody's."""
        seconds, resources = self._rising[activity]
        own = seconds[resources == self._numbers.get(resource, -1)]
        seen = own if len(own) else seconds
        cv = float(seen.std(ddof=1) / seen.mean()) if np.ptp(seen) else 0.0
        return Skill(float(np.median(seen)), Spread(len(seen), round(cv, 4)), own=len(own) > 0)

    def mixed(self, resource: str, activity: str, skill: Skill) -> Skill:
        """`skill` with the median and quantiles of its own durations mixed with everybody's.

        A duration that was often seen and never differed stays certain.
        """
        if activity not in self._rising:
            return skill
        seconds, resources = self._rising[activity]
        own = (resources == self._numbers.get(resource, -1)) & skill.own
        steady = own.sum() >= FEW_OBSERVATIONS and np.ptp(seconds[own]) == 0
        if steady or seconds[0] == seconds[-1]:
            return skill
        times = _quantiles(seconds, own + POOLED_SIGHTINGS / len(seconds))
        spread = replace(skill.spread, quantiles=tuple(zip(_LEVELS, times, strict=True)))
        return replace(skill, seconds=times[_LEVELS.index(0.5)], spread=spread)


def _quantiles(rising: Floats, weights: Floats) -> list[float]:
    """The times at `_LEVELS`.

    The two ends are set so that the outermost stretches keep their true mean. A straight line up
    to the longest of thousands of durations would add more than all the others take.
    """
    shares = weights / weights.sum()
    reached = np.cumsum(shares)
    times = np.interp(_LEVELS, reached - shares / 2, rising)
    totals = np.interp(_LEVELS, np.r_[0, reached], np.r_[0, np.cumsum(shares * rising)])
    means = np.diff(totals) / np.diff(_LEVELS)
    times[0] = np.clip(2 * means[0] - times[1], rising[0], times[1])
    times[-1] = np.clip(2 * means[-1] - times[-2], times[-2], rising[-1])
    return [round(time, 6) for time in times.tolist()]  # the sums' last bits must not tip a half
