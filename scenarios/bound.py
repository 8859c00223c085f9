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

    def at_least(self, known: "Bound") -> "Bound":
        """Raised to the lower figures that are `known` to hold as well."""
        lower = tuple(map(max, self.case_lower, known.case_lower))
        return Bound(lower, tuple(map(max, self.case_upper, lower)))

    @property
    def sacrificed(self) -> tuple[int, ...]:
        """The positions of the cases whose feasibility is under half the average."""
        half_average = self.lower / len(self.case_lower) / 2
        return tuple(k for k, chance in enumerate(self.case_lower) if chance < half_average)

    @property
    def fair_floor(self) -> float:
        """A minimum feasibility to suggest when cases are sacrificed."""
        return float(f"{0.75 * self.lower / len(self.case_lower):.2g}")
