import json
from pkgutil import resolve_name

import pytest

import overbook
from harness.precompiling import KERNELS, stages_of
from scenarios.compiled.signatures import read_type

LISTED = json.loads(KERNELS.read_text())
CALLS = {kernel: arguments for calls in LISTED.values() for kernel, arguments in calls}


def test_the_list_has_the_types_that_are_really_passed():
    solution = overbook.solve("repair-shop", cases=5, target=3, method="decomposed", time_limit=1)
    overbook.validate(solution, runs=64)
    used = [name for name in CALLS if resolve_name(name).signatures]
    assert len(used) > 5
    for name in used:
        listed = tuple(map(read_type, CALLS[name]))
        assert listed in resolve_name(name).signatures, f"{name} has changed: run `make kernels`"


@pytest.mark.parametrize("method", ["integrated", "punctual"])
def test_a_method_needs_the_kernels_of_the_one_it_starts_from(method):
    assert stages_of([method, "own:method"], "wait") == ["decomposed", "wait", method, "own:method"]
