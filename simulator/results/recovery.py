"""The result of letting every case finish, with the schedule and without one."""

from scenarios.files.fields import Record
from simulator.results.estimates import Distribution, Estimate


class Completion(Record):
    """How one way of working gets all cases done. Times are in the scenario's unit."""

    all_done: Distribution
    flow_time: Estimate  # from a case's release until it is done, averaged over the cases
    on_time: Estimate  # cases done by their deadline or, without one, by their booked end


class Recovery(Record):
    """The cost of failure: failed cases finish in idle time, beside an online dispatcher."""

    runs: int
    makespan: int  # as booked
    failed: Estimate  # cases a run that needed recovery
    scheduled: Completion
    dispatched: Completion
    difference: Estimate  # of `all_done`, scheduled less dispatched, on the same draws
