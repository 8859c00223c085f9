"""The whole problem for CP-SAT, which finds a better schedule or proves that there is none."""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model

from solvers.budget import Budget
from solvers.cpsat import allowed_starts, run_cpsat
from solvers.model.arrays import NONE
from solvers.model.shop import Shop, symmetric_cases
from solvers.model.timing import dues, heads
from solvers.scheduling.cliques import cliques
from solvers.scheduling.incumbent import Incumbent
from solvers.scheduling.timetable import Timetable

MOST_SLOTS_PROVEN = 300  # the job shops have up to 240; CP-SAT gets nowhere with far more


def beat_or_prove(
    shop: Shop, incumbent: Incumbent, budget: Budget, max_stay: int | None = None
) -> None:
    """Tell `incumbent` of any better schedule or bound that CP-SAT finds within `budget`."""
    bound, to_beat = incumbent.bound, incumbent.to_beat
    if bound >= to_beat:
        return
    model = _ConstraintModel(shop, bound, to_beat - 1)
    if not model.build(budget):
        return
    if max_stay is not None:
        model.limit_stays(max_stay)
    outcome = run_cpsat(model.cp, budget, seconds_a_unit=15, num_workers=1)
    if outcome.values is not None:
        incumbent.offer(model.timetable(outcome.values))
    if outcome.values is None and outcome.proven:
        incumbent.prove(to_beat)
    elif bound < outcome.objective_bound < 2**53:  # beyond that, a float may be too high
        incumbent.prove(min(to_beat, math.floor(outcome.objective_bound)))


class _ConstraintModel:
    """The least makespan from `low`, which is at least the longest path, to `high`."""

    def __init__(self, shop: Shop, low: int, high: int) -> None:
        self.shop, self.cp = shop, cp_model.CpModel()
        self.ready, self.due = heads(shop)[0].tolist(), dues(shop, high).tolist()
        self.makespan = self.cp.new_int_var(low, high, "makespan")
        self.starts: list[cp_model.IntVar] = []
        self.ends: list[cp_model.IntVar] = []
        self.takes: list[dict[int, cp_model.IntVar]] = []  # for each slot, by option
        self.resource_of = [self.cp.new_int_var(0, shop.resources, "") for _ in shop.able]
        self.intervals: dict[int, dict[int, cp_model.IntervalVar]] = defaultdict(dict)

    def build(self, budget: Budget) -> bool:
        """False if the budget ran out first."""
        for slot in range(len(self.shop.slots)):
            if budget.spent:
                return False
            self._add_slot(slot)
        for intervals in self.intervals.values():
            if budget.spent:
                return False
            for clique in cliques(self.shop, np.array(list(intervals))):
                self.cp.add_no_overlap(intervals[slot] for slot in clique)
        self._break_symmetry()
        self.cp.minimize(self.makespan)
        return True

    def limit_stays(self, longest: int) -> None:
        cases = self.shop.slots["case"].tolist()
        begins = {case: self.cp.new_int_var(0, max(self.due), "") for case in dict.fromkeys(cases)}
        for case, start, end in zip(cases, self.starts, self.ends, strict=True):
            self.cp.add(begins[case] <= start)
            self.cp.add(end <= begins[case] + longest)

    def timetable(self, values: cp_model.CpSolver) -> Timetable:
        option = [next(o for o, takes in row.items() if values.value(takes)) for row in self.takes]
        start = [values.value(start) for start in self.starts]
        return Timetable.of(self.shop, np.array(option), np.array(start))

    def _add_slot(self, slot: int) -> None:
        shop, cp, row = self.shop, self.cp, self.shop.slots[slot]
        ready, due = self.ready[slot], self.due[slot]
        start, end = cp.new_int_var(ready, due, ""), cp.new_int_var(ready, due, "")
        takes, durations = {}, []
        for option in range(row["options"], row["options_end"]):
            resource, duration, first, last, _ = shop.options[option].tolist()
            allowed = allowed_starts(shop.openings, shop.options[option], ready, due)
            if allowed.is_empty():
                continue
            takes[option] = chosen = cp.new_bool_var("")
            durations.append(duration)
            if last - first > 1:
                cp.add_linear_expression_in_domain(start, allowed).only_enforce_if(chosen)
            if row["same_resource"] != NONE:
                cp.add(self.resource_of[row["same_resource"]] == resource).only_enforce_if(chosen)
            if resource != shop.nobody:
                self.intervals[resource][slot] = cp.new_optional_fixed_size_interval_var(
                    start, duration, chosen, ""
                )
        cp.add_exactly_one(takes.values())
        length = cp.new_int_var_from_domain(cp_model.Domain.from_values(durations), "")
        cp.add(length == cp_model.LinearExpr.weighted_sum(list(takes.values()), durations))
        cp.add(end == start + length)
        for earlier in shop.before[row["before"] : row["before_end"]]:
            cp.add(start >= self.ends[earlier])
        if row["after"] == row["after_end"]:
            cp.add(self.makespan >= end)
        self.starts.append(start)
        self.ends.append(end)
        self.takes.append(takes)

    def _break_symmetry(self) -> None:
        """Symmetric cases can swap places, so fix whose first slot starts first."""
        for cases in symmetric_cases(self.shop):
            for earlier, later in pairwise(cases[:, 0]):
                self.cp.add(self.starts[earlier] <= self.starts[later])
