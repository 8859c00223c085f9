"""Spreading runs over threads, a batch at a time, so that memory does not grow with the runs."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from scenarios.cores import worker_count
from simulator.progress import with_progress

Result = TypeVar("Result")

# Each thread holds a batch in memory and needs the GIL between kernels. A cautious cap, not tuned.
_MOST_THREADS = 16


def in_batches(
    work: Callable[[range], Result], runs: range, size: int, workers: int | None
) -> Iterator[Result]:
    """The results of `work` for each batch of `size` runs, in order whatever the `workers`."""
    batches = (runs[first : first + size] for first in range(0, len(runs), size))
    threads = min(worker_count(workers), _MOST_THREADS, -(-len(runs) // size))
    results = map(work, batches) if threads == 1 else _in_threads(work, batches, threads)
    return with_progress(results, lambda done: f"Simulated {done * size:,} of {len(runs):,} runs")


def _in_threads(
    work: Callable[[range], Result], batches: Iterator[range], threads: int
) -> Iterator[Result]:
    pending: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for batch in batches:
            pending.append(pool.submit(work, batch))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
