"""How many runs to make when the user does not say."""

from scenarios.schedule import Schedule


def step_count(schedule: Schedule) -> int:
    """The steps of all plans: a measure of what one run costs."""
    return sum(len(plan.steps) for plan in schedule.unrolled)


def suited_runs(schedule: Schedule, *, steps: float, least: int, most: int) -> int:
    """As many runs as go through about `steps` steps of plans."""
    return round_runs(steps / step_count(schedule), least, most)


def fast_runs(schedule: Schedule) -> int:
    """The runs of a validation by the fast engine."""
    return suited_runs(schedule, steps=2e10, least=10_000, most=100_000)


def round_runs(runs: float, least: int, most: int) -> int:
    """`runs` within the limits, rounded down to one significant digit."""
    whole = int(min(max(runs, least), most))
    return whole - whole % int(10 ** (len(str(whole)) - 1))
