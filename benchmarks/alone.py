"""Measuring in a process of its own, so that the peak memory is that measurement's."""

import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from logging import ERROR, getLogger
from multiprocessing import get_context
from typing import Any

Row = dict[str, object]


def measured_alone(measure: Callable[..., Row], *arguments: Any) -> Row:
    """The row that `measure` gives, with its peak memory."""
    # A spawned process would inherit this one's peak.
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(_with_peak, measure, *arguments).result()


def _with_peak(measure: Callable[..., Row], *arguments: Any) -> Row:
    getLogger("overbook").setLevel(ERROR)
    row = measure(*arguments)
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit
    return row | {"peak MB": round(peak / 1e6)}
