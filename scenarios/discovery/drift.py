"""How far a promise moved from one period of the log to the next."""

import logging
from collections.abc import Mapping

import numpy as np

from scenarios.discovery.lean_plans import Planner
from scenarios.discovery.replay import Replayer
from scenarios.discovery.summary import SHOWN_TARGET
from scenarios.errors import InputError
from scenarios.history import Drift, Period, Range
from scenarios.logs import EventLog, Trace
from scenarios.tree import Node

_TARGETS = (0.4, 0.6, SHOWN_TARGET, 0.9)
_MOST_PERIODS, _FEWEST_PERIODS, _FEWEST_CASES = 5, 3, 30
# Drift matters from so many points beyond so many standard errors; there are 16 comparisons.
_LEAST_DRIFT, _SIGNIFICANT = 0.01, 3.0


def measure_drift(
    log: EventLog,
    traces: Mapping[str, Trace],
    trees: Mapping[str | None, Node],
    types: Mapping[str, str],
    planner: Planner,
) -> Drift | None:
    """`traces` and `types` are by case, and `trees` by type. Periods hold equally many cases.

    A model that is true to the earlier periods promises what they delivered. So a period's error
    is its share within the lean plans, less the share of all before it.
    """
    days = log.events.groupby("case", sort=False)["day"].first()
    count = min(_MOST_PERIODS, len(days) // _FEWEST_CASES)
    if count < _FEWEST_PERIODS:
        return None
    kinds = [(types.get(case), traces[case]) for case in days.index]
    plans = {
        name: [Replayer(trees[name], plan) for plan, _ in planner(trees[name], _TARGETS)]
        for name in {name for name, _ in kinds}
    }
    try:
        fitting = {kind: [plan.fits(kind[1]) for plan in plans[kind[0]]] for kind in set(kinds)}
    except InputError as error:  # too many ways to read a trace
        logging.getLogger("overbook").warning(f"Drift is not measured: {error}")
        return None
    fits = np.array([fitting[kind] for kind in kinds], float)
    edges = np.linspace(0, len(fits), count + 1).round().astype(int)
    sizes, sums = np.diff(edges)[:, None], np.add.reduceat(fits, edges[:-1])
    shares, overall, before = sums / sizes, fits.mean(axis=0), edges[1:-1, None]
    errors = shares[1:] - sums.cumsum(axis=0)[:-1] / before
    chance = np.sqrt(overall * (1 - overall) * (1 / sizes[1:] + 1 / before))
    lows, highs = overall + errors.min(axis=0).clip(max=0), overall + errors.max(axis=0).clip(0)
    rows = np.column_stack([overall, lows, highs]).clip(0, 1).round(4).tolist()
    shown = shares[:, _TARGETS.index(SHOWN_TARGET)].round(4).tolist()
    spans = zip(edges[:-1].tolist(), edges[1:].tolist(), shown, strict=True)
    return Drift(
        periods=tuple(
            Period(f"{days.iloc[at]:%Y-%m-%d}", f"{days.iloc[end - 1]:%Y-%m-%d}", end - at, share)
            for at, end, share in spans
        ),
        ranges=tuple(dict.fromkeys(Range(*row) for row in rows)),
        matters=bool((abs(errors) > _LEAST_DRIFT + _SIGNIFICANT * chance).any()),
    )
