"""What the charts of failures and stresses show. The page's text reads it too, without drawing."""

from simulator.results.stress import Stress, StressResult

REASONS = {
    "unplanned_branch": "an unplanned branch",
    "too_many_iterations": "too many iterations",
    "blocked": "being blocked",
    "preempted": "being pre-empted",
    "started_late": "a step starting late",
    "done_late": "being done late",
}

# The stresses whose level is a scale: the title of each, and what its level measures.
SCALES = {
    "loops": ("Loops repeat more", "rise in the odds"),
    "branches": ("Unplanned branches", "rise in the odds"),
    "spread": ("Durations vary (cases on time)", "share of the log's spread"),
    "pace": ("Slower work (cases on time)", "rise in all durations"),
    "durations": ("Durations vary (cases on time)", "coefficient of variation"),
    "outage": ("The key resource is lost", "share of its time"),
}


def curves(stress: Stress) -> dict[str, list[StressResult]]:
    """The stresses that were tried at several levels of a scale, each from its lowest level."""
    ordered = sorted(stress.results, key=lambda result: result.level)
    found = {name: [result for result in ordered if result.stress == name] for name in SCALES}
    if found["spread"]:
        del found["durations"]  # the log's own spread says more than an assumed one
    if len(found["outage"]) == 2:
        del found["outage"]  # an outage that the user spelt out either happens or does not
    return {name: results for name, results in found.items() if len(results) > 1}
