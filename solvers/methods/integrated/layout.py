"""The arrays that one search changes. Each has a row for every case."""

from typing import NamedTuple

import numpy as np

from solvers.methods.integrated.program import Program
from solvers.methods.integrated.template import Selections
from solvers.model.arrays import Flags, Floats, Ints

UNBOOKED = -1


class Layout(NamedTuple):
    """The decisions: which of the template's regions and slots each case has, where and when."""

    planned: Flags
    resource: Ints
    start: Ints
    end: Ints
    setting: Ints  # of each selection

    def copy(self) -> "Layout":
        return Layout(*(array.copy() for array in self))  # type: ignore[arg-type]


class Evaluation(NamedTuple):
    """What follows from a layout, for the cases that are entered in it."""

    entered: Flags
    begins: Ints
    ends: Ints
    first_on: Ints  # with `next_on`: a list of the case's slots on each resource
    next_on: Ints
    begins_on: Ints
    ends_on: Ints
    hazard: Floats  # by region: −log of the chance that no threat strikes it
    at_risk: Floats  # by region: the chance that it is visited and the case is feasible
    congestion: Floats  # by activity: roughly the feasibility that its overlaps cost
    stale: Flags  # `at_risk` awaits an update
    floor: Floats
    weight: Floats  # how hard a case under its floor is pushed up
    pairs: Ints  # scratch
    decision_stays: Floats  # scratch


def empty_layout(cases: int, program: Program, selections: Selections) -> Layout:
    slots = (cases, len(program.slot_region))
    return Layout(
        planned=np.zeros((cases, len(program.overrun_chance)), dtype=np.bool_),
        resource=np.full(slots, UNBOOKED),
        start=np.zeros(slots, dtype=np.int64),
        end=np.zeros(slots, dtype=np.int64),
        setting=np.tile(selections.initial, (cases, 1)),
    )


def empty_evaluation(cases: int, program: Program, resources: int, activities: int) -> Evaluation:
    regions = len(program.overrun_chance)

    def ints(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    return Evaluation(
        entered=np.zeros(cases, dtype=np.bool_),
        begins=ints(cases),
        ends=ints(cases),
        first_on=ints(cases, resources),
        next_on=ints(cases, len(program.slot_region)),
        begins_on=ints(cases, resources),
        ends_on=ints(cases, resources),
        hazard=np.zeros((cases, regions)),
        at_risk=np.zeros((cases, regions)),
        congestion=np.zeros(activities),
        stale=np.zeros(cases, dtype=np.bool_),
        floor=np.zeros(cases),
        weight=np.ones(cases),
        pairs=ints(64, 2),
        decision_stays=np.zeros(regions),
    )
