"""Simulated annealing on the sum of the expected stays. Plans stay, and no overlap is added."""

from collections.abc import Sequence
from math import log
from typing import NamedTuple

import numpy as np

from scenarios.compiled import in_place_kernel, inner_kernel
from solvers.budget import Budget
from solvers.model.arrays import NEVER, Floats, Ints
from solvers.model.model import Model
from solvers.model.plans import CompiledPlan
from solvers.model.shop import Shop, waits
from solvers.stays.expected import Needs, all_stays, needs_of, stay
from solvers.stays.moves import Neighbourhood, propose
from solvers.stays.shifting import MOST_PUSHES, Timeline, end_move, new_timeline, settle
from solvers.work import charge

# Temperatures, in mean durations of a slot. On day-clinic, any start from 0.1 to 4 does as well.
_HOTTEST, _COLDEST = 0.2, 0.01
# The others were set by hand.
_OVERRUN_PENALTY = 4.0  # for each unit of time past a limit, where that is allowed
_EARLINESS = 0.01  # of equal stays, the earlier is better
_SLICE_SECONDS = 0.02


class _Costs(NamedTuple):
    """Row 0 is each case's figure now, and row 1 after the move that is being weighed."""

    cost: Floats
    overrun: Ints  # of its deadline, the horizon and the longest stay
    cases: Ints  # scratch


class _Limits(NamedTuple):
    horizon: int
    longest_stay: int
    strict: bool  # otherwise overruns are penalised, and the search ends once there are none


class StaySearch:
    """Changes the resources and times of `shop`'s slots, starting from `option` and `start`."""

    def __init__(
        self, model: Model, plans: Sequence[CompiledPlan], shop: Shop, option: Ints, start: Ints
    ) -> None:
        self._shop, self._longest_stay = shop, model.longest_stay
        self._line = line = new_timeline(shop, option, start)
        self._needs = needs_of([plan.region_tree for plan in plans])
        grain = model.time_grain()
        farthest = int(line.end.max()) // grain
        self._near = Neighbourhood(model.option_of, self._needs.first_slot, grain, farthest)
        shape = 2, len(plans)
        self._costs = _Costs(np.zeros(shape), np.zeros(shape, np.int64), np.empty_like(option))
        self._mean_duration = float(np.mean(line.end - line.start))
        self._slice = 100  # moves
        self._run(_Limits(NEVER, NEVER, True), 0.0, 0, 0)  # loads the code before a budget runs

    @property
    def total_stay(self) -> float:
        return float(all_stays(self._needs, self._line.start, self._line.end).sum())

    def timetable(self) -> tuple[Ints, Ints]:
        """Each slot's option and start. A wait begins as soon as its predecessors have ended."""
        shop, start, end = self._shop, self._line.start.copy(), self._line.end.copy()
        for slot in np.flatnonzero(waits(shop)).tolist():
            row = shop.slots[slot]
            if len(before := shop.before[row["before"] : row["before_end"]]):
                idle = start[slot] - end[before].max()
                start[slot], end[slot] = start[slot] - idle, end[slot] - idle
        return self._line.option.copy(), start

    def anneal(self, horizon: int, moves: int, budget: Budget, *, strict: bool) -> bool:
        """Cool over so many moves, or faster if `budget` needs it. True if no limit is overrun.

        If `strict`, none may be at the start.
        """
        limits = _Limits(horizon, self._longest_stay, strict)
        random = np.random.default_rng([budget.seed, horizon, moves])
        done, seconds, overrun = 0, budget.seconds_left, 0 if strict else 1
        while done < moves and not budget.spent and (strict or overrun):
            progress = max(done / moves, 1 - budget.seconds_left / seconds)
            temperature = self._mean_duration * _HOTTEST * (_COLDEST / _HOTTEST) ** progress
            count, began = min(self._slice, 1 + moves // 50), budget.now
            overrun = self._run(limits, temperature, count, int(random.integers(2**31)))
            rate = count / max(budget.now - began, 1e-6)
            self._slice = max(100, min(2 * self._slice, int(rate * _SLICE_SECONDS), moves))
            done += count
        return not overrun

    def _run(self, limits: _Limits, temperature: float, moves: int, seed: int) -> int:
        state = self._shop, self._line, self._needs, self._near, self._costs
        slots, cases = len(self._line.start), len(self._needs.first_slot)
        charge(5e-5 + moves * (6e-7 + 2.2e-7 * slots / cases) * (1 + cases**0.5 / 12))
        return _anneal(*state, limits, temperature, moves, seed)


@in_place_kernel
def _anneal(
    shop: Shop,
    line: Timeline,
    needs: Needs,
    near: Neighbourhood,
    costs: _Costs,
    limits: _Limits,
    temperature: float,
    moves: int,
    seed: int,
) -> int:
    """Gives the sum of all overruns."""
    np.random.seed(seed)
    overrun = 0
    for case in range(costs.cost.shape[1]):
        costs.cost[0, case], costs.overrun[0, case] = _cost(shop, line, needs, limits, case)
        costs.overrun[1, case] = -1  # not weighed
        overrun += costs.overrun[0, case]
    for _ in range(moves):
        if not limits.strict and overrun == 0:
            break
        # Few moves may try a long chain of pushes: that makes them a third quicker on day-clinic.
        pushes = int(MOST_PUSHES * (0.06 + 0.94 * np.random.random() ** 6))
        latest = limits.horizon if limits.strict else NEVER
        keep = propose(shop, line, near) and settle(shop, line, latest, pushes)
        weighed, rise, more_overrun = 0, 0.0, 0
        for index in range(line.counts[0] if keep else 0):
            case = shop.slots[line.moved[index]].case
            if costs.overrun[1, case] < 0:
                costs.cost[1, case], costs.overrun[1, case] = _cost(shop, line, needs, limits, case)
                rise += costs.cost[1, case] - costs.cost[0, case]
                more_overrun += costs.overrun[1, case] - costs.overrun[0, case]
                costs.cases[weighed] = case
                weighed += 1
        keep = keep and not (limits.strict and more_overrun > 0)
        keep = keep and rise <= -temperature * log(1 - np.random.random())
        for index in range(weighed):
            case = costs.cases[index]
            if keep:
                costs.cost[0, case] = costs.cost[1, case]
                costs.overrun[0, case] = costs.overrun[1, case]
            costs.overrun[1, case] = -1
        overrun += keep * more_overrun
        end_move(shop, line, keep)
    return overrun


@inner_kernel
def _cost(
    shop: Shop, line: Timeline, needs: Needs, limits: _Limits, case: int
) -> tuple[float, int]:
    if needs.first_slot[case] == needs.first_slot[case + 1]:
        return 0.0, 0
    expected, begins, ends = stay(needs, line.start, line.end, case)
    due = min(shop.slots[needs.first_slot[case]].deadline, limits.horizon)
    overrun = max(0, ends - due) + max(0, ends - begins - limits.longest_stay)
    return expected + _EARLINESS * ends + _OVERRUN_PENALTY * overrun, overrun
