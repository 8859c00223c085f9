"""What a random scenario is to be like. The command line reads it: import nothing slow."""

from dataclasses import dataclass, fields
from math import inf

from scenarios.errors import InputError

_MOST_ACTIVITIES = _MOST_RESOURCES = 1000
_SHORT = {"resources": "staff", "flexibility": "flex", "spread": "cv"}  # names head narrow figures


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """Each field is a keyword of `generate`. A count that is None suits the activities."""

    activities: int = 12
    resources: int | None = None
    loops: int | None = None
    choices: int | None = None
    parallels: int | None = None
    flexibility: float = 0.3  # the chance that a further resource can do an activity
    spread: float = 0.0  # the mean coefficient of variation of real durations
    seed: int = 0

    def __post_init__(self) -> None:
        self._check("activities", 1, _MOST_ACTIVITIES)
        self._check("resources", 1, _MOST_RESOURCES)
        self._check("loops", 0, self.activities)
        self._check("choices", 0, self.activities - 1)
        self._check("parallels", 0, self.activities - 1 - (self.choices or 0))
        self._check("flexibility", 0, 1)
        self._check("seed", 0, 2**63 - 1)
        if not 0 <= self.spread < inf:
            raise InputError(f"`spread` is {self.spread}. Use 0 or more, such as 0.5.")

    def _check(self, key: str, least: int, most: int) -> None:
        if (value := getattr(self, key)) is not None and not least <= value <= most:
            limited = key in ("loops", "choices", "parallels") and value > most
            remedy = ", or more `activities`" if limited else ""
            raise InputError(f"`{key}` is {value}. Use {least} to {most:,}{remedy}.")

    @property
    def name(self) -> str:
        """Such as "random-12-s3", or "random-12-loops4-s3" with what is not as by default."""
        given = (
            f"{_SHORT.get(field.name, field.name)}{getattr(self, field.name):g}"
            for field in fields(self)
            if field.name not in ("activities", "seed")
            and getattr(self, field.name) != field.default
        )
        return "-".join(["random", str(self.activities), *given, f"s{self.seed}"])
