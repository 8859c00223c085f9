"""What it took to make a schedule keep its promise on a log's real traces."""

from scenarios.files.fields import Record


class Attempt(Record):
    """A schedule solved for `model_target`, and its feasible cases on the real traces.

    For a schedule with a tolerance, all its figures count the cases that are on time.
    """

    model_target: float
    expected_feasible: float
    makespan: int
    slots: int
    mean: float
    low: float  # the lower confidence limit, which has to reach the user's target


class Calibration(Record):
    """The schedule for the plain target (`before`) beside the one that was kept (`after`)."""

    log: str
    traces: int
    target: float
    confidence: float
    attempts: int
    before: Attempt
    after: Attempt
