"""Stochastic gradient steps on the booked starts, with the finish following what the runs show.

The constants were tuned one at a time on `bpic17w-timed` with 50 and 500 cases. Halving or doubling
any of them changed the finish by under 3%, except where a comment says more.
"""

from typing import NamedTuple

import numpy as np

from solvers.budget import Budget
from solvers.methods.punctual.goal import Goal
from solvers.methods.punctual.hopping import hop_windows, send_to_the_back
from solvers.methods.punctual.multipliers import Multipliers
from solvers.methods.punctual.projection import LIMITS, Blocks, project, renew_limits
from solvers.methods.punctual.reassigner import Reassigner
from solvers.methods.punctual.sampling import Sampling
from solvers.methods.punctual.setting import Setting, Timetable
from solvers.model.arrays import NEVER, Floats, Ints
from solvers.work import charge

# In units of the setting's `scale`, at the rate 1: a step, and the width of the smoothing.
_STEP, _WIDTH = 0.15, 0.3
# A slot's step is its slope over this power of its need, so that rare slots move too.
_INERTIA_POWER = 0.6
# Time is also warped as a whole, between this many knots. Without that, 500 cases end 15% later.
_KNOTS, _WARP_STEP = 8, 0.3
# The finish goes this part of the way to a batch's, which counts as at most `_FARTHEST` away. If
# twice as many are late as may be, it wants to grow by `_ELASTICITY` besides.
_FOLLOWING, _FARTHEST, _ELASTICITY = 0.1, 0.1, 0.3
_MEMORY = 0.02  # the newest batch's weight in running means
# What a shorter mean stay is worth, in units of the finish. Between 0 and 1, the finish did not
# suffer on `day-clinic` or `bpic17w-timed`, and stays fell by a seventh.
_STAY_WORTH = 0.8
_SECONDS_A_STEP, _SECONDS_A_SLOT = 5e-4, 1.2e-7  # of work, beside the runs
_STEPS_A_REASSIGNMENT, _STEPS_A_HOP = 50, 10


class Phase(NamedTuple):
    steps: int
    rates: tuple[float, float]  # of the first step and the last
    settling: float  # from this part of the way on, slots keep their resources and openings


class Descent:
    """Improves `timetable` in place."""

    def __init__(
        self, setting: Setting, timetable: Timetable, goal: Goal, finish: float, seed: list[int]
    ) -> None:
        self.setting, self.timetable, self.finish = setting, timetable, finish
        self._multipliers = Multipliers(goal)
        self._has_fixed_finish = goal.has_fixed_finish
        self._reassigner = Reassigner(setting, seed)
        self._limits = np.zeros(len(setting.need), LIMITS)
        renew_limits(setting, timetable, self._limits)
        self._blocks = Blocks.of(setting)
        self._wish = timetable.start.astype(float)
        self._refused = np.zeros(len(setting.need))
        self._inertia = np.maximum(setting.need, 1e-6) ** _INERTIA_POWER
        self._case = setting.shop.slots["case"].copy()
        self._case_need = self._by_case(setting.need) + 1e-9
        self._origin = int(setting.cases["release"].min())
        # Where the goal is out of reach, the finish would grow for ever.
        closing = self._limits["closes"].max(initial=0) + 10 * setting.scale
        self._last_finish = max(finish, min(finish + 20 * self.span, closing))
        self._steps = 0
        # Running means of slopes, and of their squares.
        self._slope, self._finish_slope = np.zeros(len(setting.need)), 0.0
        self._case_square, self._knot_square = np.zeros(len(setting.cases)), 0.0

    @property
    def span(self) -> float:
        """From the first release to the finish; never nil."""
        return self.finish - self._origin + self.setting.scale

    def run(self, sampling: Sampling, runs: int, phase: Phase, budget: Budget) -> None:
        """Take the phase's steps, of so many `runs` each, or as many as fit."""
        seconds, (first_rate, last_rate) = budget.seconds_left, phase.rates
        for step in range(phase.steps):
            if not (left := budget.seconds_left):
                return
            progress = max(step / phase.steps, 1 - left / seconds)
            self._step(sampling, runs, first_rate * (last_rate / first_rate) ** progress)
            if progress >= phase.settling:
                continue
            if step % _STEPS_A_REASSIGNMENT == _STEPS_A_REASSIGNMENT // 2:
                self._reassign(sampling, runs * _STEPS_A_REASSIGNMENT // 8)
            if step % _STEPS_A_HOP == 0:
                self._hop()

    def stretched(self, factor: float) -> Timetable:
        """A copy with the bookings spread over `factor` times the time."""
        wish = self._wish + (factor - 1) * self.span * self._part_of_the_way()
        copy, wishes = self.timetable.copy(), (self._inertia, wish, np.zeros(len(wish)))
        project(self.setting, self._limits, self._blocks, *wishes, copy.start)
        return copy

    def _step(self, sampling: Sampling, runs: int, rate: float) -> None:
        scale, weight = self.setting.scale, self._multipliers.weight
        width = max(0.5, _WIDTH * scale * min(1.0, 3 * rate))
        done, slopes = sampling.slopes(self.timetable, runs, self.finish, width, weight)
        self._steps += 1
        charge(_SECONDS_A_STEP + _SECONDS_A_SLOT * len(self._wish) + 5e-8 * done.size)
        memory = max(_MEMORY, 1 / self._steps)
        self._finish_slope += memory * (slopes.finish[0] - self._finish_slope)
        slope = slopes.on_time - _STAY_WORTH * self._finish_slope / len(weight) * slopes.stay
        self._slope += memory * (slope - self._slope)
        direction = self._own_steps(slope, memory) + _WARP_STEP * self._warp(slope, memory)
        self._wish += _STEP * scale * rate * direction
        self._follow(done, rate)
        self._project()

    def _own_steps(self, slope: Floats, memory: float) -> Floats:
        """Slopes in units of their usual size, which is half the case's and half everybody's."""
        squares = self._by_case(slope**2) / self._case_need
        self._case_square += memory * (squares - self._case_square)
        usual = np.sqrt((self._case_square + self._case_square.mean()) / 2) + 1e-300
        return np.asarray(slope / self._inertia / usual[self._case]).clip(-3, 3)

    def _warp(self, slope: Floats, memory: float) -> Floats:
        """The step of a piecewise linear warp of time, which moves neighbours together."""
        place = (self._wish - self._origin) * (_KNOTS / max(1.0, self.finish - self._origin))
        place = place.clip(0, _KNOTS - 1e-9)
        knot = place.astype(np.int64)
        onward = place - knot
        knots = np.bincount(knot, slope * (1 - onward), _KNOTS + 1)
        knots += np.bincount(knot + 1, slope * onward, _KNOTS + 1)
        knots[0] = 0
        self._knot_square += memory * (float(np.mean(knots**2)) - self._knot_square)
        knots = (knots / (self._knot_square**0.5 + 1e-300)).clip(-3, 3)
        return np.asarray(knots[knot] + np.diff(knots)[knot] * onward)

    def _follow(self, done: Ints, rate: float) -> None:
        """Go towards the batch's own finish, and stretch or shrink by what it lacks or spares."""
        span, is_on_time = self.span, done <= self.finish
        wanted = (self._multipliers.finish_for(done) - self.finish) / span
        wanted = min(wanted, _FARTHEST / 2) + _ELASTICITY * self._multipliers.lack(is_on_time)
        self._multipliers.update(is_on_time, done < NEVER)
        change = _FOLLOWING * rate * span * float(np.clip(wanted, -_FARTHEST, _FARTHEST))
        change = 0.0 if self._has_fixed_finish else min(change, self._last_finish - self.finish)
        self._wish += change * self._part_of_the_way()
        self.finish += change

    def _part_of_the_way(self) -> Floats:
        """How much of a change in the finish each slot follows: none, if a limit comes first."""
        earliest = self._limits["earliest"]
        part = ((self._wish - earliest) / np.maximum(self.finish - earliest, 1)).clip(0, 1)
        return np.asarray(part * (self._limits["closes"] > self.finish))

    def _reassign(self, sampling: Sampling, runs: int) -> None:
        # A longer booking pushes the slots before it earlier, against their slopes.
        pushed = np.append(0, self._slope.cumsum())
        price = (pushed[1:] - pushed[self.setting.cases["slots"][self._case]]).clip(0)
        self._reassigner.measure(
            sampling, self.timetable, runs, round(self.finish), self._multipliers.weight
        )
        self._reassigner.move(self.timetable, self._limits, price)
        self._project()

    def _hop(self) -> None:
        state = self.setting, self.timetable, self._limits, self._wish
        hop_windows(*state, self._refused)
        if (case := self._multipliers.take_stuck_case()) is not None:
            send_to_the_back(*state, case)
        self._project()

    def _project(self) -> None:
        wishes = self._inertia, self._wish, self._refused
        project(self.setting, self._limits, self._blocks, *wishes, self.timetable.start)

    def _by_case(self, by_slot: Floats) -> Floats:
        return np.asarray(np.bincount(self._case, by_slot, len(self.setting.cases)), float)
