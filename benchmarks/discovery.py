"""Discovery: time and peak memory on a log and on one ten times its size"""

import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.alone import measured_alone
from benchmarks.settings import LOGS, SAMPLE_LOG
from scenarios.discovery import discover
from scenarios.logs import read_log
from solvers.planning.lean import lean_plans

_PUBLIC_LOG = LOGS / "BPIC_2017_W.csv.gz"


def measure(quick: bool) -> Iterator[dict[str, object]]:
    log = _PUBLIC_LOG if _PUBLIC_LOG.is_file() and not quick else SAMPLE_LOG
    with TemporaryDirectory() as folder:
        larger = Path(folder) / "ten times as large.csv.gz"
        _multiply(log, larger, copies=10)
        for path in (log, larger):
            yield measured_alone(_discover, path)


def _multiply(log: Path, larger: Path, copies: int) -> None:
    """Each copy has new cases and repeats some events, so that it brings new traces as well."""
    rows = pd.read_csv(log, dtype=str)
    rng = np.random.default_rng(0)
    for copy in range(copies):
        repeated = rows.loc[rows.index.repeat(1 + (rng.random(len(rows)) < 0.05))].head(len(rows))
        repeated.assign(case_id=repeated["case_id"] + f"-{copy}").to_csv(
            larger,
            mode="a",
            header=not copy,
            index=False,
            compression={"method": "gzip", "compresslevel": 1},
        )


def _discover(path: Path) -> dict[str, object]:
    began = time.process_time()
    log = read_log(path)
    read = time.process_time()
    summary = discover(log, None, lean_plans).summary
    return {
        "log": log.name,
        "events": summary.events,
        "distinct traces": summary.variants,
        "reading, CPU s": round(read - began, 1),
        "discovery, CPU s": round(time.process_time() - read, 1),
    }
