"""A work limit beside the like time limit, for a target, a probability and a horizon

Means over seeds, on all cores. The figure is the makespan or, under a horizon, the expected cases.
"""

from collections.abc import Iterator
from statistics import fmean
from typing import Any

import overbook
from benchmarks.alone import Row

_SETTINGS: tuple[tuple[str, int, str, dict[str, Any]], ...] = (
    ("repair-shop", 50, "integrated", {}),
    ("bpic17w", 50, "decomposed", {}),
    ("bpic17w", 50, "integrated", {}),
    ("bpic17w", 50, "integrated", {"probability": 0.9}),
    ("bpic17w", 60, "integrated", {"horizon": "15min"}),
)


def measure(quick: bool) -> Iterator[Row]:
    limit, seeds = (0.5, 1) if quick else (10, 3)
    for name, cases, method, question in _SETTINGS:
        row: Row = {"scenario": name, "cases": cases, "method": method}
        row["question"] = ", ".join(f"{key} {value}" for key, value in question.items())
        for kind in ("time", "work"):
            keywords: dict[str, Any] = {f"{kind}_limit": limit, "method": method, **question}
            found = [
                overbook.solve(name, cases=cases, seed=seed, **keywords) for seed in range(seeds)
            ]
            figures = (each.expected_feasible if each.horizon else each.makespan for each in found)
            row[f"by {kind}"] = round(fmean(figures), 1)
            row[f"seconds by {kind}"] = round(fmean(each.seconds for each in found), 1)
        yield row
