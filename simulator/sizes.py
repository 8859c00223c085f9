"""How many runs to make when the user does not say."""

from typing import NamedTuple

from scenarios.schedule import Schedule


class RunBudget(NamedTuple):
    """As many runs as go through about `steps` steps of plans, from `least` to `most`."""

    steps: float
    least: int
    most: int

    def runs(self, steps_a_run: float) -> int:
        """Rounded down to one significant digit."""
        whole = int(min(max(self.steps / steps_a_run, self.least), self.most))
        return whole - whole % int(10 ** (len(str(whole)) - 1))

    def runs_of(self, schedule: Schedule) -> int:
        return self.runs(step_count(schedule))


class WaitBudget(RunBudget):
    """For the fast engine under `wait`, where a step is a case or one of its needed slots."""

    def runs_of(self, schedule: Schedule) -> int:
        needed = sum(sum(plan.need) + 1 for plan in schedule.unrolled)
        return self.runs(needed + step_count(schedule) / 1000)


# Steps stand in for seconds, so that a seed gives the same figures on any machine. The budgets are
# round figures, chosen and not tuned. On the benchmark of the simulation, one core does about 10¹⁰
# steps a second in the fast engine and 10⁶ in SimPy, so these take from 0.02 s to some 10 s.
FAST_VALIDATION = RunBudget(2e10, 10_000, 100_000)  # 100,000 runs give a share to ±0.003
SIMPY_VALIDATION = RunBudget(1e7, 20, 10_000)
CROSS_CHECK = RunBudget(2e5, 2, 500)  # in SimPy, on top of a validation
STRESS_WORLD = RunBudget(2e8, 1000, 20_000)  # a stress test has a world for each node and resource
BACKTEST = RunBudget(2e8, 1000, 500_000)  # picking traces is far slower than drawing
RECOVERY = RunBudget(450_000, 10, 1000)  # in SimPy, three times over
BOOKED_STAYS = RunBudget(5e6, 64, 10_000)  # in NumPy, on top of a validation
# Under `wait` one core does about 10⁷ steps a second.
WAIT_VALIDATION = WaitBudget(5e7, 1000, 100_000)
WAIT_WORLD = WaitBudget(5e5, 200, 20_000)
WAIT_SAMPLE = WaitBudget(1e7, 1000, 100_000)  # for a comparison or a backtest


def step_count(schedule: Schedule) -> int:
    """The steps of all plans: a measure of what one run costs."""
    return sum(len(plan.steps) for plan in schedule.unrolled)
