"""One point of a grid, and the name that its inputs give it."""

import hashlib
import json
import re
from typing import Annotated, Any

from anyascii import anyascii
from pydantic import Field

from harness.methods import MethodName
from harness.sweep.experiment import Settings
from scenarios.files.fields import Added, Record
from scenarios.files.scenario_file import scenario_to_json
from scenarios.limits import MAX_CELLS
from scenarios.scenario import Scenario, TimeUnit
from simulator.options import ValidationOptions

# A sweep as a whole wrongly refutes no more often than a single validation does. Each cell gets
# the share that it would have in the largest grid allowed, so a stored verdict stays right
# however the grid grows, and never changes because of other cells.
SWEEP_ERROR_RATE = ValidationOptions.error_rate
CELL_ERROR_RATE = SWEEP_ERROR_RATE / MAX_CELLS

# The settings that leave the schedule as it is.
_VALIDATION_SETTINGS = {"runs", "policy", "confidence"}


class Cell(Record):
    """`key` names its folder, and ends in digests of the solve's and the validation's inputs."""

    scenario: str  # its label, unique in the grid
    time_unit: TimeUnit
    cases: int
    target: float
    method: MethodName
    seed: int
    key: Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9_.-]*$")]
    on_time: Added[bool] = False  # it is validated under `wait`
    code: Added[str | None] = None  # the digest of a user's own method
    # For a change of staff: the label of the scenario without it, and the change in words.
    base: Added[str | None] = None
    staffing: Added[str | None] = None

    @property
    def setting(self) -> tuple[str, int, float, int]:
        """What the cells of the different methods have in common."""
        return self.scenario, self.cases, self.target, self.seed


def cell_key(
    scenario: str,
    cases: int,
    target: float,
    method: str,
    seed: int,
    settings: Settings,
    code: str | None,
) -> str:
    """Such as "shop-n5-e4-decomposed-s0-1f0c9a7be2d4-5b8e01c7", from a `scenario_key`."""
    settings = settings.for_methods(method)
    # Settings at None are left out, so that a setting added later keeps the old keys valid.
    solve = settings.model_dump(exclude=_VALIDATION_SETTINGS, exclude_none=True)
    settled = settings.model_copy(update={"policy": settings.policy_for(method)})
    validate = settled.model_dump(include=_VALIDATION_SETTINGS, exclude_none=True)
    name = scenario.rpartition("-")[0]
    solving = _digest([scenario, cases, target, method, seed, solve, *filter(None, [code])])[:12]
    validating = _digest([validate, CELL_ERROR_RATE])[:8]
    return f"{name}-n{cases}-e{target:g}-{_plain(method)}-s{seed}-{solving}-{validating}"


def scenario_key(scenario: Scenario) -> str:
    """A scenario's name as any file system takes it, and a digest of all that is in it."""
    return f"{_plain(scenario.name) or 'scenario'}-{_digest(scenario_to_json(scenario))}"


def solve_key(key: str) -> str:
    """The part of a cell's key that cells with the same schedule share."""
    return key.rpartition("-")[0]


def _plain(name: str) -> str:
    return "-".join(re.findall("[a-z0-9]+", anyascii(name).lower()))[:24].rstrip("-")


def _digest(inputs: Any) -> str:
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
