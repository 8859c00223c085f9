"""Kinds of case: what a type column gains on the later period of the work orders"""

import time
from collections.abc import Iterator

import overbook
from benchmarks.settings import LOGS


def measure(quick: bool) -> Iterator[dict[str, object]]:
    if quick or not LOGS.is_dir():
        return
    for column in (None, "Work_Type_Name"):
        began = time.process_time()
        found = overbook.discover(LOGS / "WorkOrders_train.csv.gz", type_column=column)
        seconds = time.process_time() - began
        for method in ("decomposed", "integrated"):
            solution = overbook.solve(
                found, cases=20, target=16, method=method, plan="per-iteration", time_limit=10
            )
            later = overbook.backtest(solution, LOGS / "WorkOrders_test.csv.gz", runs=5000)
            yield {
                "type column": column,
                "discovery, CPU s": round(seconds, 1),
                "method": method,
                "slots": solution.slots,
                "makespan": solution.makespan,
                "promised of 20": round(solution.expected_feasible, 2),
                "on later cases": round(later.simulated.mean, 2),
            }
