"""How to discover a scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, get_args

from scenarios.errors import InputError, suggest
from scenarios.files.atomic import PathLike
from scenarios.scenario import UNIT_SECONDS, TimeUnit

Miner = Literal["auto", "inductive"]


@dataclass(frozen=True, kw_only=True)
class DiscoveryOptions:
    """`resources` is "representative", "all" or a day such as "2024-01-31".

    A `model` (PTML or BPMN) gives the tree instead of the miner. `name` and `source` label the
    scenario; they default to the log's name and to a line on how it was made. The "inductive"
    `miner` is the paper's, which sees only the order of starts. With `calendar`, the scenario gets
    the working hours that the log shows. The activity `no_show` means "did not come". The gaps at
    the activities `wait_after` and `wait_before` become waits. With `same_resource`, one
    resource keeps a case wherever the log shows that; without, that is only pointed out.
    """

    noise: float = 0.0
    min_observations: int = 1
    resources: str = "representative"
    model: PathLike | None = None
    time_unit: TimeUnit = "s"
    name: str | None = None
    source: str | None = None
    miner: Miner = "auto"
    calendar: bool = False
    no_show: str | None = None
    wait_after: str | Sequence[str] | None = None
    wait_before: str | Sequence[str] | None = None
    same_resource: bool = False

    def __post_init__(self) -> None:
        if not 0 <= self.noise <= 1:
            raise InputError(f"`noise`: found {self.noise}. Give a share from 0 to 1, such as 0.2.")
        if self.noise and self.model is not None:
            raise InputError("`noise` is for mining a tree, and `model` gives one. Leave one out.")
        if self.miner not in get_args(Miner):
            raise InputError(f"`miner` is {self.miner!r}. {suggest(self.miner, get_args(Miner))}")
        if self.min_observations < 1:
            raise InputError(f"`min_observations`: found {self.min_observations}. Give 1 or more.")
        if self.time_unit not in UNIT_SECONDS:
            raise InputError(
                f"`time_unit`: found {self.time_unit!r}. {suggest(self.time_unit, UNIT_SECONDS)}"
            )
        if self.resources not in ("representative", "all"):
            try:
                date.fromisoformat(self.resources)
            except ValueError:
                raise InputError(
                    f"`resources`: found {self.resources!r}. "
                    "Give representative, all, or a day such as 2024-01-31."
                ) from None

    @property
    def gap_waits(self) -> dict[str, tuple[str, ...]]:
        """The activities with a wait "after" them, and those with one "before"."""
        given = {"after": self.wait_after, "before": self.wait_before}
        return {
            side: (names,) if isinstance(names, str) else tuple(dict.fromkeys(names or ()))
            for side, names in given.items()
        }
