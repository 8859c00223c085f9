"""Keeping Python's search for cyclic garbage out of the way."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

# At Python's own 700, imports, numba and SimPy set off thousands of searches that find little.
_ALLOCATIONS_PER_SEARCH = 100_000


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """A program that has switched the search off, or made it rarer still, keeps its setting."""
    before = gc.get_threshold()
    if not 0 < before[0] < _ALLOCATIONS_PER_SEARCH:
        yield
        return
    gc.set_threshold(_ALLOCATIONS_PER_SEARCH)
    try:
        yield
    finally:
        gc.set_threshold(*before)
