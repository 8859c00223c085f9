"""The paper's results table beside ours

The paper's figures are those that Kunkler and Rinderle-Ma report for 1200 seconds a cell.
docs/benchmarks.md says which of them can be compared.
"""

import tempfile
from collections.abc import Iterator
from typing import NamedTuple

from harness.sweep.run import sweep
from reports.evaluation.cells import CellResult


class Reported(NamedTuple):
    """What the paper has for a cell. It has no makespan where it found no schedule."""

    expected_feasible: float | None = None
    makespan: int | None = None
    slots: int | None = None
    optimal: bool = False


_NONE = Reported()

# The baseline ignores the target, so it has one result for each scenario and number of cases.
_BASELINE = {
    ("repair-shop", 1): Reported(0.56, 384, 5, optimal=True),
    ("repair-shop", 5): Reported(2.80, 960, 25),
    ("repair-shop", 50): Reported(28.00, 9600, 250),
    ("service-desk", 1): Reported(0.79, 99, 1, optimal=True),
    ("service-desk", 5): Reported(3.94, 347, 5, optimal=True),
    ("service-desk", 50): Reported(39.35, 1830, 50),
    ("bpic17w", 1): Reported(0.16, 721, 7, optimal=True),
    ("bpic17w", 5): Reported(0.80, 863, 35, optimal=True),
    ("bpic17w", 50): Reported(8.03, 5602, 350),
}
_DECOMPOSED = {
    ("repair-shop", 1, 0.6): Reported(0.86, 384, 6, optimal=True),
    ("repair-shop", 1, 0.8): Reported(0.86, 384, 6, optimal=True),
    ("repair-shop", 5, 3): Reported(4.30, 960, 30),
    ("repair-shop", 5, 4): Reported(4.30, 960, 30),
    ("repair-shop", 50, 30): Reported(43.00, 9600, 300),
    ("repair-shop", 50, 40): Reported(43.00, 9600, 300),
    ("service-desk", 1, 0.6): Reported(0.79, 99, 1, optimal=True),
    ("service-desk", 1, 0.8): Reported(1.00, 175, 2, optimal=True),
    ("service-desk", 5, 3): Reported(3.94, 347, 5, optimal=True),
    ("service-desk", 5, 4): Reported(5.00, 357, 10, optimal=True),
    ("service-desk", 50, 30): Reported(39.35, 1830, 50),
    ("service-desk", 50, 40): Reported(49.96, 2170, 100),
    ("bpic17w", 1, 0.6): Reported(0.61, 1483, 21, optimal=True),
    ("bpic17w", 1, 0.8): Reported(0.80, 1895, 41, optimal=True),
    ("bpic17w", 5, 3): Reported(3.07, 1746, 105),
    ("bpic17w", 5, 4): Reported(4.02, 2258, 205),
    ("bpic17w", 50, 30): Reported(30.67),
    ("bpic17w", 50, 40): Reported(40.16),
}
_INTEGRATED = {
    ("repair-shop", 1, 0.6): Reported(0.86, 384, 6, optimal=True),
    ("repair-shop", 1, 0.8): Reported(0.86, 384, 6, optimal=True),
    ("repair-shop", 5, 3): Reported(3.01, 624, 30, optimal=True),
    ("repair-shop", 5, 4): Reported(4.00, 912, 36),
    ("service-desk", 1, 0.6): Reported(0.79, 99, 1, optimal=True),
    ("service-desk", 1, 0.8): Reported(1.00, 175, 3, optimal=True),
    ("service-desk", 5, 3): Reported(3.04, 297, 18, optimal=True),
    ("service-desk", 5, 4): Reported(4.12, 310, 19, optimal=True),
    ("bpic17w", 1, 0.6): Reported(0.60, 768, 66, optimal=True),
}


def measure(quick: bool) -> Iterator[dict[str, object]]:
    """One row for each of the 54 cells of `overbook sweep paper`. * marks a proven optimum."""
    with tempfile.TemporaryDirectory() as folder:
        result = sweep("paper", folder, time_limit=1 if quick else None)
    if result.interrupted:
        raise KeyboardInterrupt
    yield from map(_row, result.evaluation.cells)


def _row(cell: CellResult) -> dict[str, object]:
    theirs, ours = _reported(cell), cell.outcome or _NONE
    return {
        "scenario": cell.scenario,
        "N": cell.cases,
        "E": f"{cell.target:g}",
        "method": cell.method,
        "E_fc, paper": _shown(theirs.expected_feasible, ".2f"),
        "E_fc, ours": _shown(ours.expected_feasible, ".2f"),
        "slots, paper": _shown(theirs.slots),
        "slots, ours": _shown(ours.slots),
        "makespan, paper": _shown(theirs.makespan) + "*" * theirs.optimal,
        "makespan, ours": _shown(ours.makespan) + "*" * ours.optimal,
        "simulated": f"{cell.outcome.simulated_mean:.2f}" if cell.outcome else "–",
        "verdict": cell.outcome.verdict if cell.outcome else cell.status,
    }


def _reported(cell: CellResult) -> Reported:
    if cell.method == "baseline":
        return _BASELINE[cell.scenario, cell.cases]
    table = _DECOMPOSED if cell.method == "decomposed" else _INTEGRATED
    return table.get((cell.scenario, cell.cases, cell.target), _NONE)


def _shown(figure: float | None, form: str = "d") -> str:
    return "–" if figure is None else format(figure, form)
