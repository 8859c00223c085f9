"""How many threads to use."""

import os

from scenarios.errors import InputError


def worker_count(asked: int | None) -> int:
    """`asked`, or else the number of cores that this process may run on."""
    if asked is None:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if asked < 1:
        raise InputError(f"`workers` is {asked}. Use 1 or more, or leave it out for all cores.")
    return asked
