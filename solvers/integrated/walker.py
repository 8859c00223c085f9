"""One thread's search: anneals in cycles, while its horizon follows the estimate's surplus."""

import numpy as np

from scenarios.compiled import working_time
from solvers.budget import Budget
from solvers.integrated.compaction import compacted
from solvers.integrated.costs import new_costs
from solvers.integrated.moves import Bench, anneal
from solvers.integrated.prices import new_prices
from solvers.integrated.record import Candidate, Record
from solvers.integrated.space import TUNE, Space
from solvers.integrated.state import UNBOOKED, Layout, empty_ledger

_SLICE_SECONDS = 0.03


class Walker:
    def __init__(self, space: Space, record: Record, seed: list[int], start: Layout | None) -> None:
        self._space, self._record = space, record
        self._random = np.random.default_rng(seed)
        problem, program, grid = space.problem, space.program, space.grid
        self._cases = len(problem.cases)
        resources = len(problem.scenario.resources)
        self._bench = Bench(
            program,
            grid,
            space.template.knobs,
            layout=space.empty_layout(),
            before=space.empty_layout(),
            ledger=empty_ledger(record.floors, program, resources),
            prices=new_prices(resources, space.horizon),
            costs=new_costs(program, grid, space.horizon),
            moved=np.zeros(self._cases, dtype=np.int64),
            worth=np.full(self._cases, problem.target / self._cases),
            tune=np.array([float(v) for v in TUNE.values()]),
            stats=np.zeros((8, 3)),
        )
        self._horizon = (3 * record.to_beat + record.lower_bound) // 4
        if start is not None:
            self._adopt(start)
        self._shortest = record.lower_bound  # no lower horizon is worth trying
        self._moves_a_slice = 4.0
        self._cycle_moves = TUNE["cycle"] * self._cases
        self._progress = 0.0  # through the cycle, from 0 to 1
        self._since_growth = 0
        self.total = 0

    def walk(self, budget: Budget, whole: Budget) -> None:
        """Search until `budget` is spent, cooling so as to be cold by the end of `whole`."""
        record, ledger = self._record, self._bench.ledger
        ledger.floor[:] = record.floors
        while not budget.spent and record.to_beat > record.lower_bound:
            self._horizon = min(max(self._horizon, self._shortest), record.to_beat - 1)
            began, time_left = working_time(), whole.seconds_left
            made = self._anneal()
            self.total += made
            took = working_time() - began
            if made >= int(self._moves_a_slice):
                pace = min(2.0, _SLICE_SECONDS / max(took, 1e-6))
                self._moves_a_slice = max(1.0, self._moves_a_slice * pace)
            by_time = (1 - self._progress) * took / max(time_left, took, 1e-6)
            self._progress += max(made / self._cycle_moves, by_time)
            if ledger.entered.all():
                self._steer(made)
            if self._progress >= 1:
                self._reheat()

    def _anneal(self) -> int:
        temperature = TUNE["t0"] * (TUNE["t1"] / TUNE["t0"]) ** self._progress
        seed = int(self._random.integers(1 << 31))
        moves = int(self._moves_a_slice)
        made = anneal(self._bench, self._horizon, temperature, moves, self._record.goal, seed)
        if made < 0:
            self._make_room(-1 - made)
        return max(made, 0)

    def _steer(self, made: int) -> None:
        """Shorten the horizon after a success, and lengthen it while the target is far off."""
        bench, record = self._bench, self._record
        estimate = bench.ledger.stake[:, 0].copy()
        surplus = (estimate.sum() - record.goal) / max(record.goal, 1e-9)
        self._since_growth += made
        if record.is_met_by(estimate):
            layout = compacted(bench.program, bench.grid, bench.layout)
            makespan = int(layout.end[layout.resource != UNBOOKED].max(initial=0))
            record.offer(Candidate(makespan, layout, estimate))
            self._adopt(layout)
            self._horizon = min(makespan - 1, int(makespan * (1 - min(0.2, TUNE["gain"] * surplus))))
            self._since_growth = 0
        elif self._since_growth >= 3 * self._cases:
            self._horizon += int(self._horizon * min(0.2, max(0.0, -0.3 * surplus)))
            self._horizon += surplus >= 0 or self._since_growth > 30 * self._cases
            short = estimate < record.floors
            bench.ledger.weight[:] = np.clip(bench.ledger.weight * np.where(short, 1.1, 0.95), 1, 8)
            self._since_growth = 0

    def _reheat(self) -> None:
        self._progress = 0.0
        self._cycle_moves *= 1.5
        if (best := self._record.best) and self._random.random() < TUNE["adopt"]:
            self._adopt(best.layout)
        self._horizon = self._record.to_beat

    def _adopt(self, layout: Layout) -> None:
        """Go on from another layout. Cases that end too late are placed anew by the next slice."""
        bench = self._bench
        for mine, theirs in zip(bench.layout, layout, strict=True):
            mine[:] = theirs
        bench.ledger.entered[:] = False
        bench.ledger.hazard[:] = 0

    def _make_room(self, case: int) -> None:
        """A case does not fit: plan less for it or, if there is nothing to drop, allow more time."""
        layout, shared = self._bench.layout, self._bench.knobs.shared
        turned_on = np.flatnonzero(layout.setting[case])
        if not len(turned_on):
            self._shortest = self._horizon + 1
            self._horizon += 1 + self._horizon // 16
            return
        layout.setting[slice(None) if shared else case, self._random.choice(turned_on)] -= 1
        if shared:
            layout.planned[:, 0] = False
            self._adopt(layout)
