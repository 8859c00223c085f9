"""One thread's search: cycles of annealing, each at horizons just under the best so far."""

import numpy as np

from scenarios.compiled import working_time
from solvers.budget import Budget
from solvers.integrated.bench import new_bench
from solvers.integrated.compaction import compacted
from solvers.integrated.moves import Mood, anneal
from solvers.integrated.record import Candidate, Record
from solvers.integrated.space import Space
from solvers.integrated.state import UNBOOKED, Layout

_SLICE_SECONDS = 0.03
_FIRST_MOOD = Mood(temperature=0.01, greed=0.2, boldness=0.1)
_COLDEST = 0.0004  # the temperature at the end of a cycle
_CYCLE_A_CASE, _CYCLE_A_SLOT = 100, 8  # placements in the first cycle
_CYCLE_GROWTH = 1.2
_PATIENCE = 0.06  # the share of a cycle that a horizon gets before it is eased
_FIRST_STEP, _LONGEST_STEP = 0.06, 0.2  # as shares of the horizon
_HEAVIEST = 8.0  # weight of a case under its floor
_COMPACT_AFTER = 12  # placements a case
_RESTART_CHANCE = 0.25  # that a cycle begins from nothing


class Walker:
    """Starts from `start`, or else from nothing at a horizon well under the record."""

    def __init__(self, space: Space, record: Record, seed: list[int], start: Layout | None) -> None:
        self._record = record
        self._random = np.random.default_rng(seed)
        self._bench = new_bench(space)
        self._cases = len(space.problem.cases)
        self._horizon = record.to_beat * 3 // 4
        if start is not None:
            self._adopt(start)
            self._horizon = record.to_beat
        self._least_horizon = 0  # in less, some case does not fit at all
        self._step = _FIRST_STEP  # how far under the record the horizon is set, as a share of it
        self._mood = _FIRST_MOOD
        self._slice = 4.0  # placements
        slots = len(space.program.slot_region)
        self._cycle = float(self._cases * (_CYCLE_A_CASE + _CYCLE_A_SLOT * slots))
        self._progress = 0.0  # through the cycle, from 0 to 1
        self._scattered = 0  # placements since the layout was compact
        self._waited = 0.0  # the progress since the horizon was set

    def walk(self, budget: Budget, whole: Budget) -> None:
        """Search until `budget` is spent, cooling so as to be cold by the end of `whole`."""
        record, ledger = self._record, self._bench.ledger
        ledger.floor[:] = record.floors
        while not budget.spent and record.to_beat > record.lower_bound:
            least = max(self._least_horizon, record.lower_bound)
            self._horizon = min(max(self._horizon, least), record.to_beat - 1)
            began, time_left = working_time(), whole.seconds_left
            placed = self._anneal()
            took = max(working_time() - began, 1e-6)
            if placed:
                self._slice = max(1.0, min(2 * self._slice, placed * _SLICE_SECONDS / took))
            advance = max(placed / self._cycle, (1 - self._progress) * took / max(time_left, took))
            self._progress += advance
            self._waited += advance
            self._scattered += placed
            if ledger.entered.all():
                self._reweigh(placed)
                self._steer()
            if self._scattered > _COMPACT_AFTER * self._cases and ledger.entered.all():
                self._compact()  # small gaps add up to room for another slot
            if self._progress >= 1:
                self._begin_cycle(time_left * self._slice / _SLICE_SECONDS)

    def _anneal(self) -> int:
        hottest = self._mood.temperature
        mood = self._mood._replace(temperature=hottest * (_COLDEST / hottest) ** self._progress)
        placements = int(min(self._slice, _COMPACT_AFTER * self._cases + 1))
        seed = int(self._random.integers(1 << 31))
        placed = anneal(self._bench, self._horizon, mood, placements, self._record.goal, seed)
        if placed < 0:
            self._make_room(-1 - placed)
        return max(placed, 0)

    def _reweigh(self, placed: int) -> None:
        """Push harder on the cases that stay under their floors."""
        ledger = self._bench.ledger
        sweeps = min(3, placed / self._cases)
        rate = sweeps * np.where(ledger.stake[:, 0] < ledger.floor, 0.2, -0.02)
        ledger.weight[:] = np.clip(ledger.weight * np.exp(rate), 1, _HEAVIEST)

    def _steer(self) -> None:
        """After a success, shorten the horizon; after a long wait, ease it."""
        bench, record = self._bench, self._record
        estimate = bench.ledger.stake[:, 0].copy()
        surplus = (estimate.sum() - record.goal) / max(record.goal, 1e-9)
        if record.is_met_by(estimate):
            layout = self._compact()
            makespan = int(layout.end[layout.resource != UNBOOKED].max(initial=0))
            record.offer(Candidate(makespan, layout, estimate))
            self._step *= 1.5 if self._waited < _PATIENCE / 2 else 0.7
            self._step = min(_LONGEST_STEP, max(self._step, surplus, 1 / (1 + makespan)))
            self._horizon = int(record.to_beat * (1 - self._step))
        elif self._waited > _PATIENCE:
            halfway = (record.to_beat - self._horizon) // 2
            self._horizon += max(1, min(halfway, int(-surplus * self._horizon)), halfway // 4)
            self._step = max(0.0, 1 - self._horizon / max(1, record.to_beat))
        else:
            return
        self._waited = 0.0

    def _begin_cycle(self, placements_left: float) -> None:
        """No one mood suits all problems, so each further cycle draws its own."""
        if placements_left < self._cycle / 4:
            self._progress = 0.8  # too late to start afresh: stay cool
            return
        random, best = self._random, self._record.best
        self._progress = self._waited = 0.0
        self._cycle *= _CYCLE_GROWTH
        self._mood = Mood(
            temperature=float(np.exp(random.uniform(np.log(0.004), np.log(0.06)))),
            greed=random.uniform(0.2, 0.6),
            boldness=random.uniform(0.05, 0.4),
        )
        self._horizon = self._record.to_beat
        if random.random() < _RESTART_CHANCE:
            self._bench.worth[:] = self._record.goal / self._cases
            self._unbook_all()
        elif best is not None and random.random() < 0.5:
            self._adopt(best.layout)

    def _compact(self) -> Layout:
        bench = self._bench
        layout = compacted(bench.program, bench.grid, bench.layout)
        self._adopt(layout)
        self._scattered = 0
        return layout

    def _adopt(self, layout: Layout) -> None:
        """Go on from another layout. Cases that end too late are placed anew by the next slice."""
        bench = self._bench
        for mine, theirs in zip(bench.layout, layout, strict=True):
            mine[:] = theirs
        bench.ledger.entered[:] = False
        bench.ledger.hazard[:] = 0
        bench.ledger.pressure[:] = 0

    def _unbook_all(self) -> None:
        self._bench.layout.planned[:, 0] = False
        self._adopt(self._bench.layout)

    def _make_room(self, case: int) -> None:
        """A case does not fit: plan less for it or, with nothing left to drop, allow more time."""
        setting, shared = self._bench.layout.setting, self._bench.knobs.shared
        turned_on = np.flatnonzero(setting[case])
        if not len(turned_on):
            self._least_horizon = self._horizon + 1
            self._horizon += 1 + self._horizon // 16
            return
        setting[slice(None) if shared else case, self._random.choice(turned_on)] -= 1
        if shared:
            self._unbook_all()
