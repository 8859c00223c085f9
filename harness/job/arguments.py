"""What `run` is called with."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from harness.arguments import Arguments
from harness.inputs import LogFlags, LogSource, ScenarioSource, several
from harness.methods import DEFAULT_METHODS, MethodSource
from harness.options import RequestOptions
from scenarios.discovery import DiscoveryOptions
from scenarios.files.atomic import PathLike
from simulator.options import EngineName, SimulationOptions, ValidationOptions
from solvers.parameters import SolveParameters


@dataclass(frozen=True)
class RunArguments(
    Arguments, LogFlags, DiscoveryOptions, SimulationOptions, SolveParameters, RequestOptions
):
    scenario_or_log: ScenarioSource | LogSource
    output: PathLike
    _: KW_ONLY
    method: MethodSource | Sequence[MethodSource] | None = None
    staff: PathLike | None = None
    calibrate: LogSource | None = None
    holdout: float | str | None = None
    stress: bool = True
    half_width: float | None = ValidationOptions.half_width
    engine: EngineName = ValidationOptions.engine

    @property
    def methods(self) -> tuple[MethodSource, ...]:
        return several(self.method) or DEFAULT_METHODS
