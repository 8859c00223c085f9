"""Cases that were under way when the log began or ended, so that it holds only a part of them."""

from collections import Counter
from itertools import pairwise

import numpy as np
from scipy.special import bdtrc

from scenarios.logs import EventLog, Trace
from scenarios.logs.arrays import Integers, micros
from scenarios.logs.notes import Notes

_FEWEST_CASES = 20  # away from the edge, to tell how whole cases end
# Quantiles of a case's longest pause, which part the edge in bands.
_PAUSES = (0.5, 0.75, 0.9, 0.99)
_EXCESS = 2  # an ending that is so much commoner in a band is more likely a cut than an end
# For each known ending, and for all new ones together. At 1e-4, a quarter of the work orders'
# random halves lost a hundred whole cases to drift.
_CHANCE, _CHANCE_OF_NEW = 1e-6, 0.01


def cut_off_cases(log: EventLog, notes: Notes) -> set[str]:
    """Those near an edge of the log that stop, or start, where whole cases seldom do."""
    lengths = np.array([len(trace) for trace in log.traces.values() if trace], np.int64)
    if len(lengths) <= _FEWEST_CASES:
        return set()
    cases = np.array([case for case, trace in log.traces.items() if trace], dtype=object)
    traces, firsts = [log.traces[case] for case in cases], np.cumsum(lengths) - lengths
    start, end = micros(log.events["start"]), micros(log.events["end"])
    steps = np.maximum(np.diff(start, prepend=start[0]), np.diff(end, prepend=end[0]))
    steps[firsts] = 0
    pauses = np.maximum.reduceat(steps, firsts)[lengths > 1]
    if not len(pauses):
        return set()
    bands = np.quantile(pauses, _PAUSES).tolist()
    # A log is cut by starts or by ends, so each edge is where the first of the two runs out.
    ended, began = np.maximum.reduceat(end, firsts), np.minimum.reduceat(start, firsts)
    sides = {
        "end": _cut(traces, (start.max() - ended).clip(0), bands),
        "start": _cut([trace[::-1] for trace in traces], (began - end.min()).clip(0), bands),
    }
    for side, cut in sides.items():
        message = f"Cases that the log's {side} cuts off, left out"
        notes.add_names(f"cut_off_by_{side}", message, cases[cut])
    return set(cases[sides["end"] + sides["start"]])


def _cut(traces: list[Trace], silence: Integers, bands: list[float]) -> list[int]:
    """The positions of cut traces. `silence` is the time from each one's end to the log's."""
    edge = min(bands[-1], float(np.median(silence)))
    whole = [trace for trace, time in zip(traces, silence.tolist(), strict=True) if time > edge]
    if len(whole) < _FEWEST_CASES:
        return []
    endings = Counter(trace[-1] for trace in whole)
    went_on = Counter(name for trace in whole for name in trace[:-1])
    near = np.flatnonzero(silence <= edge)
    lasts = [traces[at][-1] for at in near.tolist()]
    # Endings that no whole case has count as one, as likely as Good and Turing's estimate.
    kinds = np.array([name if name in endings else "" for name in lasts], dtype=object)
    goes_on = np.array([went_on[name] > endings[name] for name in lasts], bool)
    usual = {**endings, "": sum(count == 1 for count in endings.values()) + 0.5}
    cut = np.zeros(len(near), bool)
    for kind in set(kinds[goes_on]):
        share, own = usual[kind] / len(whole), (kinds == kind) & goes_on
        for low, high in pairwise([-1, *bands]):
            within = silence[near] <= high
            band = within & (silence[near] > low)
            chance = bdtrc((own & within).sum() - 1, within.sum(), min(1, share))
            common = (own & band).sum() >= _EXCESS * share * band.sum()
            if common and chance < (_CHANCE if kind else _CHANCE_OF_NEW):
                cut |= own & within
            elif not common and share * band.sum() >= 1:
                break  # cuts are commonest at the edge; an excess further in is a season
    return list(near[cut].tolist())
