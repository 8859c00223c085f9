"""The result of letting every case finish, with the schedule and without one."""

from scenarios.files.fields import Record
from simulator.results.estimates import Distribution, Estimate


class Completion(Record):
    """How one way of working gets all cases done. Times are in the scenario's unit."""

    all_done: Distribution  # when the last case is done
    flow_time: Estimate  # from a case's release until it is done, averaged over the cases
    # Cases done by their deadline, or else their booked end. Under `wait`: by it and the finish.
    on_time: Estimate


class Recovery(Record):
    """The cost of failure: failed cases finish in idle time, beside an online dispatcher."""

    runs: int
    makespan: int  # as booked
    failed: Estimate  # cases a run that needed recovery
    scheduled: Completion
    dispatched: Completion
    difference: Estimate  # of `all_done`, scheduled less dispatched, on the same draws
