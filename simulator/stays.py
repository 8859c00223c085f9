"""How long cases stay if every needed slot runs as booked."""

import numpy as np

from scenarios.schedule import Schedule
from simulator.engines.fast import FastEngine
from simulator.engines.outcomes import unpack
from simulator.options import SimulationOptions
from simulator.results.times import Stays
from simulator.sizes import BOOKED_STAYS
from simulator.statistics.times import TimeTally


def booked_stays(schedule: Schedule, options: SimulationOptions) -> Stays:
    """Over the first runs of a validation with this seed. Needed slots are those of `hold`."""
    engine, runs = FastEngine.of(schedule, "hold", options.seed), BOOKED_STAYS.runs_of(schedule)
    wires, slots = engine.flow(range(runs)), engine.program.slots
    first_slot = engine.program.exits.first_slot
    stays, idle = np.zeros((2, len(schedule.cases), runs), np.int64)
    for position, case in enumerate(schedule.cases):
        if case.slots:
            own = np.arange(first_slot[position], first_slot[position + 1])
            own = own[slots.start[own].argsort()]
            needed = unpack(wires[slots.wire[own]], runs)
            starts, ends = (times[own, None] - case.start for times in (slots.start, slots.end))
            busy_until = np.maximum.accumulate(needed * ends)
            gaps = starts - np.vstack([np.zeros(runs, np.int64), busy_until[:-1]])
            stays[position], idle[position] = busy_until[-1], (needed * gaps.clip(min=0)).sum(0)
    return Stays(
        stay=TimeTally.of_cases(stays, stays > 0).distribution(options.confidence),
        idle=TimeTally.of_cases(idle, stays > 0).distribution(options.confidence),
    )
