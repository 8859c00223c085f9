"""How many runs to make when the user does not say."""

from scenarios.schedule import Schedule


def suited_runs(schedule: Schedule, *, steps: float, least: int, most: int) -> int:
    """As many runs as go through about `steps` steps of plans, rounded down to one digit."""
    size = sum(len(plan.steps) for plan in schedule.unrolled)
    runs = int(min(max(steps / size, least), most))
    return runs - runs % int(10 ** (len(str(runs)) - 1))
