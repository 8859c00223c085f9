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
    booked: Ints  # the case's slots but its waits, in order, and then -1
    slot_times: Ints  # by slot: a bit for each stretch of time that it touches
    times_on: Ints  # by resource: the bits of the case's slots there
    stretch_bits: int  # such a stretch has 2 to this power cells
    hazard: Floats  # by region: −log of the chance that no threat strikes it
    spared: Floats  # by region: that chance
    at_risk: Floats  # by region: the chance that it is visited and the case is feasible
    stale: Flags  # `at_risk` awaits an update
    changed: Flags  # since `keep`
    kept: Floats  # for a changed case: its `hazard`, `spared` and `at_risk` as they were
    floor: Floats
    weight: Floats  # how hard a case under its floor is pushed up
    pairs: Ints  # scratch
    decision_stays: Floats  # scratch
    visited: Ints  # scratch


def empty_layout(cases: int, program: Program, selections: Selections) -> Layout:
    slots = (cases, len(program.slot_region))
    return Layout(
        planned=np.zeros((cases, len(program.overrun_chance)), dtype=np.bool_),
        resource=np.full(slots, UNBOOKED),
        start=np.zeros(slots, dtype=np.int64),
        end=np.zeros(slots, dtype=np.int64),
        setting=np.tile(selections.initial, (cases, 1)),
    )


def empty_evaluation(
    cases: int, program: Program, resources: int, slot_length: float
) -> Evaluation:
    regions = len(program.overrun_chance)

    def ints(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    return Evaluation(
        entered=np.zeros(cases, dtype=np.bool_),
        begins=ints(cases),
        ends=ints(cases),
        first_on=ints(cases, resources),
        next_on=ints(cases, len(program.slot_region)),
        booked=ints(cases, len(program.slot_region) + 1),
        slot_times=ints(cases, len(program.slot_region)),
        times_on=ints(cases, resources),
        stretch_bits=int(slot_length).bit_length() - 1,
        hazard=np.zeros((cases, regions)),
        spared=np.ones((cases, regions)),
        at_risk=np.zeros((cases, regions)),
        stale=np.zeros(cases, dtype=np.bool_),
        changed=np.zeros(cases, dtype=np.bool_),
        kept=np.zeros((cases, regions, 3)),
        floor=np.zeros(cases),
        weight=np.ones(cases),
        pairs=ints(64, 2),
        decision_stays=np.zeros(regions),
        visited=ints(regions),
    )
