"""One thread's search: cycles of annealing, each at horizons just under the best so far."""

import numpy as np

from solvers.budget import Budget
from solvers.methods.integrated.annealing import anneal
from solvers.methods.integrated.compaction import compacted
from solvers.methods.integrated.layout import UNBOOKED, Layout
from solvers.methods.integrated.pool import Candidate, CandidatePool
from solvers.methods.integrated.proposal import AnnealingParameters
from solvers.methods.integrated.space import SearchSpace
from solvers.methods.integrated.thread_state import new_thread_state
from solvers.work import charge, meanwhile

# Picked by hand, and measured only as a set, by the benchmark `integrated`.
_SLICE_SECONDS = 0.03
_FIRST_PARAMETERS = AnnealingParameters(
    temperature=0.004,
    extra_case_chance=0.3,
    perturbation_chance=0.3,
    opening_price=0.004,
    threat_share=0.6,
    noise=0.05,
    least_reach=0.0,
)
_FINAL_TEMPERATURE = 0.0002  # of a cycle
_CYCLE_A_CASE, _CYCLE_A_SLOT = 100, 8  # placements in the first cycle
# A cycle's growth and the chance that it begins from nothing. Some problems need many fresh
# starts and others one long search, so the threads differ.
_RESTLESS, _PERSISTENT = (1.08, 0.5), (1.5, 0.2)
_SCOUTING_SHARE = 0.12  # the most of the time for the first cycle, which finds the horizon's scale
_LEAST_FOR_RESTART = 40  # placements a case that must be left after it
_UNDER_BEST = 0.05  # a fresh start's horizon is so far under the best, as a share, on average
_PATIENCE = 0.03  # the share of a cycle that a horizon gets before it is eased
_FIRST_STEP, _LONGEST_STEP = 0.06, 0.2  # as shares of the horizon
_MOST_WEIGHT = 8.0  # of a case under its floor
_COMPACT_AFTER = 12  # placements a case
_COARSE_CHANCE = 0.2  # that a later fresh start has the likely regions alone
_COARSE_REACH = 0.45  # of the feasibility that a case can spare: rarer regions come in later
_COARSE_UNTIL, _HELD_UNTIL = 0.3, 0.4  # the progress by which all are in, and the horizon may ease
_CYCLES_TO_STALL = 30  # a case: so many first cycles' placements without a gain end the search


class Annealer:
    """Starts from `start`, or else from nothing at a horizon well under the best."""

    def __init__(
        self,
        space: SearchSpace,
        pool: CandidatePool,
        seed: list[int],
        start: Layout | None,
        persistent: bool = False,
    ) -> None:
        self._space, self._pool = space, pool
        self._random = np.random.default_rng(seed)
        self._state = new_thread_state(space)
        self._cases = len(space.model.cases)
        self._horizon = pool.to_beat * 3 // 4
        if start is not None:
            self._adopt(start)
            self._horizon = pool.to_beat
        self._least_horizon = 0  # in less, some case does not fit at all
        self._step = _FIRST_STEP  # how far under the best the horizon is set, as a share of it
        self._parameters = _FIRST_PARAMETERS
        self._slice = 4.0  # placements
        slots = len(space.program.slot_region)
        self._cycle = float(self._cases * (_CYCLE_A_CASE + _CYCLE_A_SLOT * slots))
        self._to_stall = _CYCLES_TO_STALL * self._cases * self._cycle
        self._growth, self._restart_chance = _PERSISTENT if persistent else _RESTLESS
        self._is_scouting = True
        self._progress = 0.0  # through the cycle, from 0 to 1
        self._scattered = 0  # placements since the layout was compact
        self._waited = 0.0  # the progress since the horizon was set

    def anneal(self, budget: Budget, whole: Budget) -> None:
        """Search until `budget` is spent, cooling so as to be cold by the end of `whole`."""
        pool, evaluation = self._pool, self._state.evaluation
        evaluation.floor[:] = pool.floors
        while not budget.spent and pool.to_beat > pool.lower_bound and not pool.has_stalled:
            least = max(self._least_horizon, pool.lower_bound)
            self._horizon = min(max(self._horizon, least), pool.to_beat - 1)
            began, time_left = budget.now, whole.seconds_left
            placed = self._anneal_slice()
            pool.count(placed / self._to_stall)
            took = max(budget.now - began, 1e-6)
            if placed:
                self._slice = max(1.0, min(2 * self._slice, placed * _SLICE_SECONDS / took))
            pace = 1 / _SCOUTING_SHARE if self._is_scouting else 1 - self._progress
            advance = max(placed / self._cycle, pace * took / max(time_left, took))
            self._progress += advance
            self._waited += advance
            self._scattered += placed
            if evaluation.entered.all() and evaluation.ends.max() <= self._horizon:
                self._reweigh(0 if self._is_coarse else placed)
                self._steer()
            if self._scattered > _COMPACT_AFTER * self._cases and evaluation.entered.all():
                self._compact()  # small gaps add up to room for another slot
            if self._progress >= 1:
                self._begin_cycle(time_left * self._slice / _SLICE_SECONDS)

    @property
    def _is_coarse(self) -> bool:
        """Whether the estimate is low because rare regions are still to come."""
        return self._parameters.least_reach > 0 and self._progress < _HELD_UNTIL

    def _anneal_slice(self) -> int:
        hottest, coarseness = self._parameters.temperature, 1 - self._progress / _COARSE_UNTIL
        parameters = self._parameters._replace(
            temperature=hottest * (_FINAL_TEMPERATURE / hottest) ** self._progress,
            least_reach=self._parameters.least_reach * max(0.0, coarseness) ** 2,
        )
        placements = int(min(self._slice, _COMPACT_AFTER * self._cases + 1))
        seed = int(self._random.integers(1 << 31))
        goal, each = self._pool.goal, self._space.placement_work(self._state.layout, self._horizon)
        with meanwhile(placements * each):
            placed = anneal(self._state, self._horizon, parameters, placements, goal, seed)
        charge(2e-4 + max(placed, 1) * each)
        if placed < 0:
            self._make_room(-1 - placed)
        return max(placed, 0)

    def _reweigh(self, placed: int) -> None:
        """Push harder on the cases that stay under their floors."""
        evaluation = self._state.evaluation
        sweeps = min(3, placed / self._cases)
        rate = sweeps * np.where(evaluation.at_risk[:, 0] < evaluation.floor, 0.2, -0.02)
        evaluation.weight[:] = np.clip(evaluation.weight * np.exp(rate), 1, _MOST_WEIGHT)

    def _steer(self) -> None:
        """After a success, shorten the horizon; after a long wait, ease it."""
        state, pool = self._state, self._pool
        estimate = state.evaluation.at_risk[:, 0].copy()
        surplus = (estimate.sum() - pool.goal) / max(pool.goal, 1e-9)
        if pool.is_met_by(estimate):
            layout = self._compact()
            makespan = int(layout.end[layout.resource != UNBOOKED].max(initial=0))
            pool.offer(Candidate(makespan, layout, estimate))
            self._step *= 1.5 if self._waited < _PATIENCE else 0.7
            self._step = min(_LONGEST_STEP, max(self._step, surplus, 1 / (1 + makespan)))
            self._horizon = int(pool.to_beat * (1 - self._step))
        elif self._waited > _PATIENCE and not self._is_coarse:
            halfway = (pool.to_beat - self._horizon) // 2
            self._horizon += max(1, min(halfway, int(-surplus * self._horizon)), halfway // 4)
            self._step = max(0.0, 1 - self._horizon / max(1, pool.to_beat))
        else:
            return
        self._waited = 0.0

    def _begin_cycle(self, placements_left: float) -> None:
        is_second, self._is_scouting = self._is_scouting, False
        if placements_left < (_LEAST_FOR_RESTART * self._cases if is_second else self._cycle / 4):
            self._progress = 0.8  # too late to start afresh: stay cool
            return
        random, best = self._random, self._pool.best
        self._progress = self._waited = 0.0
        self._cycle *= self._growth
        self._horizon = self._pool.to_beat
        self._parameters = _FIRST_PARAMETERS if is_second else _drawn_parameters(random)
        if is_second or random.random() < self._restart_chance:
            under = _UNDER_BEST * (1 if is_second else 2 * random.random())
            self._horizon = int(self._horizon * (1 - under))
            self._state.value[:] = self._pool.goal / self._cases
            self._unbook_all()
            if is_second or random.random() < _COARSE_CHANCE:
                reach = _COARSE_REACH * float(1 - self._space.model.threshold)
                self._parameters = self._parameters._replace(least_reach=reach)
        elif best is not None and random.random() < 0.5:
            self._adopt(best.layout)

    def _compact(self) -> Layout:
        state = self._state
        layout = compacted(state.program, state.grid, state.layout)
        self._adopt(layout)
        self._scattered = 0
        return layout

    def _adopt(self, layout: Layout) -> None:
        """Go on from another layout. Cases that end too late are placed anew by the next slice."""
        state = self._state
        for mine, theirs in zip(state.layout, layout, strict=True):
            mine[:] = theirs
        state.evaluation.entered[:] = False
        state.evaluation.hazard[:] = 0
        state.evaluation.spared[:] = 1

    def _unbook_all(self) -> None:
        self._state.layout.planned[:, 0] = False
        self._adopt(self._state.layout)

    def _make_room(self, case: int) -> None:
        """A case does not fit: plan less for it or, with nothing left to drop, allow more time."""
        setting, selections = self._state.layout.setting, self._state.selections
        own = selections.process == self._state.program.cases["process"][case]
        turned_on, shared = np.flatnonzero(setting[case] * own), selections.shared
        if not len(turned_on):
            self._least_horizon = self._horizon + 1
            self._horizon += 1 + self._horizon // 16
            return
        setting[slice(None) if shared else case, self._random.choice(turned_on)] -= 1
        if shared:
            self._unbook_all()


def _drawn_parameters(random: np.random.Generator) -> AnnealingParameters:
    """No one setting suits all problems, so each later cycle draws its own."""

    def on_log_scale(least: float, most: float) -> float:
        return float(least * (most / least) ** random.random())

    return AnnealingParameters(
        temperature=on_log_scale(0.006, 0.1),
        extra_case_chance=random.uniform(0.2, 0.6),
        perturbation_chance=random.uniform(0.1, 0.5),
        opening_price=on_log_scale(0.005, 0.2),
        threat_share=random.uniform(0.5, 1),
        noise=on_log_scale(0.04, 0.25),
        least_reach=0.0,
    )
