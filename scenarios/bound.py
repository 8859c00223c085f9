"""The analytic promise, as the solvers make it and the simulator tests it."""

from dataclasses import dataclass
from math import fsum


@dataclass(frozen=True, slots=True)
class Bound:
    """A certified bracket around each case's feasibility (the paper's p_cfo) and their sum E_fc."""

    case_lower: tuple[float, ...]
    case_upper: tuple[float, ...]

    @property
    def lower(self) -> float:
        return fsum(self.case_lower)

    @property
    def upper(self) -> float:
        return fsum(self.case_upper)
