"""Write harness/kernels.json: the kernels that each stage calls, with their arguments' types."""

import json
from typing import Any

import overbook
from harness.precompiling import KERNELS
from scenarios.compiled import is_compiling
from scenarios.compiled.cache import KernelCache
from scenarios.compiled.signatures import read_type, written_type
from solvers.feasibility.overlaps import price_overlaps
from solvers.methods import METHODS

lines: dict[str, list[str]] = {}
load = KernelCache.load_overload


def noting(cache: KernelCache, signature: Any, context: Any) -> Any:
    if not is_compiling():  # or else its caller's entry covers it
        function = cache._kernel.py_func
        written = [written_type(kind) for kind in signature]
        assert tuple(map(read_type, written)) == tuple(signature), function
        call = [f"{function.__module__}:{function.__name__}", written]
        [*lines.values()][-1].append(json.dumps(call))
    return load(cache, signature, context)


KernelCache.load_overload = noting  # type: ignore[method-assign, assignment]
for method in sorted(METHODS, key=lambda name: name != "decomposed"):
    lines[method] = []
    solution = overbook.solve("bpic17w-timed", method=method, cases=50, work_limit=6)
    if method == "decomposed":  # the later methods use the simulator too
        lines["release"] = []
        overbook.validate(solution, runs=100)
        price_overlaps(solution.schedule)
        lines["wait"] = []
        overbook.validate(solution, runs=100, policy="wait")
stages = (f'"{stage}": [\n' + ",\n".join(calls) + "\n]" for stage, calls in lines.items() if calls)
KERNELS.write_text("{\n" + ",\n".join(stages) + "\n}\n")
