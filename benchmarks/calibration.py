"""Calibration: what it gains on a later log, and what drift still takes.

The scenario is discovered and calibrated on the train log. The figures are feasible cases.
"""

from collections.abc import Iterator
from itertools import product

import overbook
from benchmarks.settings import LOGS

CASES = 20
_METHODS = ("decomposed", "integrated")


def measure(quick: bool) -> Iterator[dict[str, object]]:
    for name in ("BPIC_2012_W", "BPIC_2017_W"):
        train, test = (LOGS / f"{name}_{part}.csv.gz" for part in ("train", "test"))
        if not train.exists():
            continue
        scenario = overbook.discover(train, miner="inductive")
        for target, method in product([16] if quick else [12, 16], _METHODS):
            plain, calibrated = (
                overbook.solve(
                    scenario,
                    cases=CASES,
                    target=target,
                    method=method,
                    time_limit=3 if quick else 10,
                    calibrate=log,
                )
                for log in (None, train)
            )
            before, after = (
                [overbook.backtest(solution, log).simulated.mean for log in (train, test)]
                for solution in (plain, calibrated)
            )
            yield {
                "log": name,
                "method": method,
                "target": f"{target} of {CASES}",
                "makespan": f"{plain.makespan} → {calibrated.makespan}",
                "train log": f"{before[0]:.2f} → {after[0]:.2f}",
                "test log": f"{before[1]:.2f} → {after[1]:.2f}",
                "gain": round(after[1] - before[1], 2),
                "drift takes": round(after[0] - after[1], 2),
                "met on test log": after[1] >= target,
            }
