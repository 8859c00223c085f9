"""Each case's feasibility (the paper's p_cfo) in fixed point, never rounded down."""

from dataclasses import dataclass
from itertools import product
from math import ceil

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr
from ortools.sat.python.cp_model_helper import Literal

from solvers.methods.exact.scope import CaseScope
from solvers.methods.exact.unrolling import Draw, Region


@dataclass(frozen=True)
class Mass:
    """A probability in units of 1/scale, and its greatest value."""

    value: IntVar
    most: int


class Feasibility:
    """Works out the chance that a case draws an outcome and is feasible.

    It starts as the outcome's chance and is passed through each earlier case's regions, where it
    keeps the share that visits no clashing region. So the paper's product stays linear.
    """

    def __init__(
        self,
        cp: CpModel,
        scale: int,
        planned: dict[Region, IntVar],
        clashes: dict[tuple[Region, Region], IntVar],
    ) -> None:
        self._cp = cp
        self._scale = scale
        self._planned = planned
        self._clashes = clashes
        self._any: dict[frozenset[int], IntVar] = {}

    def of_case(self, case: CaseScope, earlier: list[CaseScope]) -> LinearExpr:
        masses = []
        for visited, chance in case.outcomes.items():
            regions = [region for region in case.regions if region in visited]
            mass = self._on_its_own(regions, ceil(chance * self._scale))
            for rival in earlier:
                mass = self._spared(mass, regions, rival.root.region)
            masses.append(mass.value)
        return LinearExpr.sum(masses)

    def _on_its_own(self, regions: list[Region], chance: int) -> Mass:
        """`chance`, if all the regions are planned and none clash (the paper's χ)."""
        faults: list[Literal] = [~self._planned[region] for region in regions if region.parent]
        faults += [
            self._clashes[pair] for pair in product(regions, regions) if pair in self._clashes
        ]
        return self._unless(faults, Mass(self._cp.new_constant(chance), chance))

    def _spared(self, mass: Mass, regions: list[Region], rival: Region) -> Mass:
        """The share of `mass` in which a visit of `rival` threatens none of `regions`."""
        pairs = product([rival], regions)
        mass = self._unless([self._clashes[pair] for pair in pairs if pair in self._clashes], mass)
        for draw in rival.draws:
            mass = self._through(draw, mass, regions)
        return mass

    def _through(self, draw: Draw, mass: Mass, regions: list[Region]) -> Mass:
        """What `mass` loses is rounded down, so it stays whole where nothing clashes."""
        shares = [(p, self._spared(mass, regions, rival)) for p, rival in draw.regions]
        losses = [
            int(p * self._scale) * (mass.value - spared.value)
            for p, spared in shares
            if spared is not mass
        ]
        if not losses:
            return mass
        kept = self._part_of(mass)
        remainder = sum(losses) - self._scale * (mass.value - kept.value)
        self._cp.add_linear_constraint(remainder, 0, self._scale - 1)
        return kept

    def _unless(self, faults: list[Literal], mass: Mass) -> Mass:
        if not faults:
            return mass
        failed, kept = self._any_of(faults), self._part_of(mass)
        self._cp.add(kept.value + mass.most * failed <= mass.most)
        self._cp.add(kept.value >= mass.value).only_enforce_if(~failed)
        return kept

    def _part_of(self, mass: Mass) -> Mass:
        part = self._cp.new_int_var(0, mass.most, "")
        self._cp.add(part <= mass.value)
        return Mass(part, mass.most)

    def _any_of(self, literals: list[Literal]) -> IntVar:
        key = frozenset(literal.index for literal in literals)
        if key not in self._any:
            self._any[key] = either = self._cp.new_bool_var("")
            self._cp.add_bool_or([*literals, ~either])
            self._cp.add_bool_and([~literal for literal in literals]).only_enforce_if(~either)
        return self._any[key]
