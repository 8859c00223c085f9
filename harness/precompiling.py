"""Which kernels the stages of a job will call, so that idle cores can compile them meanwhile.

`make kernels` writes the list anew. If it is out of date, a first run only takes longer.
"""

import json
from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path

from harness.methods import solving_order
from scenarios.compiled.ahead import Call, compiling_ahead
from scenarios.cores import worker_count
from solvers.methods import METHODS

KERNELS = Path(__file__).with_name("kernels.json")


def precompiling(stages: Iterable[str], workers: int | None) -> AbstractContextManager[None]:
    """A stage is a method or a policy."""
    listed = json.loads(KERNELS.read_text())
    calls = {call[0]: Call(*call) for stage in stages for call in listed.get(stage, ())}
    return compiling_ahead(list(calls.values()), worker_count(workers))


def stages_of(methods: Iterable[str], *policies: str) -> list[str]:
    """In the order of their work: the first schedule is simulated before the next is solved."""
    stages = solving_order(methods)
    earlier = [METHODS[name].starts_from for name in stages if name in METHODS]
    stages = solving_order([*filter(None, earlier), *stages])
    return [*stages[:1], *policies, *stages[1:]]
