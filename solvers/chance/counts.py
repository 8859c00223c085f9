"""The chance of at least so many cases, as far as it follows from each case's own chance."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import fsum
from typing import Any

import numpy as np
from scipy import special

from scenarios.schedule import Case


def if_independent(chances: Iterable[float], least: int) -> float:
    """The upper tail of the Poisson-binomial distribution."""
    from scipy import signal, stats  # a second to load, and only a `probability` needs them

    counts = Counter(min(1.0, max(0.0, chance)) for chance in chances)
    least -= counts.pop(1.0, 0)
    if least <= 0:
        return 1.0
    parts: list[Any] = [
        stats.binom.pmf(range(n + 1), n, p) if n > 1 else np.array([1 - p, p])
        for p, n in counts.items()
    ]
    while len(parts) > 1:  # in pairs, so that 100,000 different chances take a second
        odd = parts[-1:] if len(parts) % 2 else []
        parts = [*map(signal.convolve, parts[::2], parts[1::2]), *odd]
    return float(np.clip(parts[0][least:].sum(), 0, 1)) if parts else 0.0


def however_dependent(chances: Sequence[float], least: int) -> float:
    """Markov's inequality, for the failures among the likeliest cases."""
    if least <= 0:
        return 1.0
    failures = np.cumsum(1 - np.sort(chances)[::-1])[least - 1 :]
    return max(0.0, 1 - float((failures / np.arange(1, len(failures) + 1)).min(initial=1)))


def even_mean(cases: int, least: int, probability: float) -> float:
    """The expected number at which independent cases with equal chances reach `probability`."""
    if least <= 0:
        return 0.0
    return cases * float(special.betaincinv(least, cases - least + 1, probability))


def are_independent(cases: Sequence[Case], chances: Sequence[float]) -> bool:
    """So they are if no two cases share a resource's time, or if nothing is left to chance."""
    if fsum(chance * (1 - chance) for chance in chances) == 0:
        return True
    slots = sorted(
        (slot.resource, slot.start, slot.end, number)
        for number, case in enumerate(cases)
        for slot in case.slots
        if slot.resource is not None
    )
    last, busy_until, owner = None, 0, 0
    for resource, start, end, number in slots:
        overlaps = resource == last and start < busy_until
        if overlaps and number != owner:
            return False
        last, busy_until, owner = resource, max(end, busy_until) if overlaps else end, number
    return True


def sure_chance(cases: Sequence[Case], chances: Sequence[float], least: int) -> tuple[float, bool]:
    """A lower bound that takes no simulation, and whether it is exact for these `chances`."""
    if are_independent(cases, chances):
        return if_independent(chances, least), True
    return however_dependent(chances, least), False
