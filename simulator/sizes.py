"""How many runs to make when the user does not say."""

from scenarios.schedule import Schedule


def step_count(schedule: Schedule) -> int:
    """The steps of all plans: a measure of what one run costs."""
    return sum(len(plan.steps) for plan in schedule.unrolled)


def suited_runs(schedule: Schedule, *, steps: float, least: int, most: int) -> int:
    """As many runs as go through about `steps` steps of plans, rounded down to one digit."""
    runs = int(min(max(steps / step_count(schedule), least), most))
    return runs - runs % int(10 ** (len(str(runs)) - 1))
