"""Prices for the activities that make the load bound strong. Any prices keep it valid."""

from collections.abc import Mapping

import numpy as np
from ortools.linear_solver import pywraplp

from solvers.budget import Budget
from solvers.lower_bounds.any_plans.work import PRICE_LIMIT, Margin, typical_visits
from solvers.model.model import Model
from solvers.work import charge

_DRAWN_CASES = 300  # these two keep the LP to some milliseconds
_MOST_MARGINS = 4  # capacity rows of one resource, besides that of its whole time
_SLIVER = 0.01  # in place of no capacity at all, so that the LP has a solution


class Pricer:
    """The dual prices of the LP that spreads typical cases' work with the least overload."""

    def __init__(
        self, model: Model, margins: list[Margin], skills: Mapping[int, Mapping[int, int]]
    ) -> None:
        self._margins, self._skills, self._open_times = margins, skills, model.open_times
        self._visits, self._shares = typical_visits(model, _DRAWN_CASES)

    def prices(self, feasibility: float, start: int, end: int, budget: Budget) -> list[int] | None:
        """Whole prices for cases of this mean feasibility in `[start, end)`, or None."""
        lp = pywraplp.Solver.CreateSolver("GLOP")
        overload = lp.NumVar(0, lp.infinity(), "")
        lp.Minimize(overload)
        demands = [lp.Constraint(0, lp.infinity()) for _ in self._margins]
        feasible = lp.Constraint(min(feasibility, 1 - 1e-9), lp.infinity())
        for visits, share in zip(self._visits, self._shares, strict=True):
            if budget.spent:
                return None
            served = lp.NumVar(0, share, "")
            feasible.SetCoefficient(served, 1)
            for demand, count in zip(demands, visits.tolist(), strict=True):
                if count:
                    demand.SetCoefficient(served, -count)
        for resource in self._skills:
            if budget.spent:
                return None
            for activity, done in self._add_work(lp, overload, resource, start, end).items():
                demands[activity].SetCoefficient(done, 1)
        charge(3e-6 * self._visits.size + 2e-5 * lp.NumVariables())
        if budget.counts_work:
            limit = f"max_deterministic_time: {budget.seconds_left + 0.001}"
            lp.SetSolverSpecificParametersAsString(limit)
        else:
            lp.SetTimeLimit(int(1000 * budget.seconds_left) + 1)
        if lp.Solve() != lp.OPTIMAL:
            return None
        duals = np.maximum([demand.dual_value() for demand in demands], 0)
        dearest = max((self._visits @ duals).max(), duals.max())
        if dearest <= 0:
            return None
        return [round(dual / dearest * PRICE_LIMIT / 2) for dual in duals.tolist()]

    def _add_work(
        self, lp: pywraplp.Solver, overload: pywraplp.Variable, resource: int, start: int, end: int
    ) -> dict[int, pywraplp.Variable]:
        """How often the resource does each activity, within its capacity times `overload`."""
        skills = self._skills[resource]
        margins = {activity: self._margins[activity] for activity in skills}
        done = {activity: lp.NumVar(0, lp.infinity(), "") for activity in margins}
        heads, tails = np.array(list(margins.values())).T
        rooms = self._open_times[resource].between(start + heads, end - tails)
        for activity, room in zip(done, rooms.tolist(), strict=True):
            row = lp.Constraint(-lp.infinity(), 0)
            row.SetCoefficient(done[activity], 1)
            row.SetCoefficient(overload, -max(room // skills[activity], _SLIVER))
        widest = sorted(set(margins.values()), key=sum)[:_MOST_MARGINS]
        for head, tail in {(heads.min(), tails.min()), *widest}:
            room = self._open_times[resource].between(np.array(start + head), np.array(end - tail))
            row = lp.Constraint(-lp.infinity(), 0)
            row.SetCoefficient(overload, -1)
            for activity, (before, after) in margins.items():
                if before >= head and after >= tail:
                    share = min(skills[activity] / max(int(room), _SLIVER), 1 / _SLIVER)
                    row.SetCoefficient(done[activity], share)
        return done
