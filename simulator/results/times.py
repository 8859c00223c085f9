"""How long things really take. All times are in the scenario's unit."""

from scenarios.files.fields import Record
from simulator.results.estimates import Distribution, Estimate


class Stays(Record):
    """Over all cases that need a slot, whether they are on time or not."""

    stay: Distribution  # from a case's first booked start to the end of its last needed slot
    idle: Distribution  # the part of a stay in which it is neither served nor in one of the `waits`


class RealTimes(Stays):
    """The times of the runs under `wait`."""

    end: Distribution  # of all work in a run
    all_by_finish: Estimate  # share of the runs that end by the promised finish
    wait: Distribution  # from a needed slot's booked start to its real one
    overtime: Distribution  # work within unavailable windows in a run, summed over the resources
    overtime_by_resource: dict[str, float]  # mean a run, of those who have any; the most first


class Trade(Record):
    """The mean number of cases on time, if the same runs are judged more or less strictly.

    The bookings and the overtime that is allowed stay as they are. The schedule's own tolerance
    and finish are on the grid.
    """

    tolerances: tuple[int, ...]
    finishes: tuple[int, ...]
    on_time: tuple[tuple[float, ...], ...]  # by tolerance, then by finish
    at_any_finish: tuple[float, ...]  # by tolerance
    earliest_finish: tuple[int | None, ...]  # by tolerance, that reaches the target; to about 1%
