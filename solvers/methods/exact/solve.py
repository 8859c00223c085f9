"""Closing the gap between a schedule and its bound: solve the relaxation, recheck, refine."""

from contextlib import suppress
from dataclasses import dataclass
from math import ceil, inf
from typing import NamedTuple

from scenarios.errors import NoScheduleFoundError, UnreachableError
from scenarios.schedule import Case, Schedule
from solvers.budget import Budget
from solvers.cpsat import run_cpsat
from solvers.feasibility import certify
from solvers.lower_bounds.any_plans import makespan_lower_bound
from solvers.lower_bounds.any_plans.span import span_bound
from solvers.methods.exact.relaxation import Relaxation
from solvers.methods.exact.scope import Scope, scope_of
from solvers.methods.exact.unrolling import TooLargeError
from solvers.model.arrays import NEVER
from solvers.model.model import Model
from solvers.planning.size import within_limits
from solvers.scheduling import book
from solvers.solution import Booking
from solvers.work import charge


class _Precision(NamedTuple):
    scale: int  # of the fixed-point probabilities
    tail_chance: float  # of going on, at which a loop is cut short


# The stages and shares were chosen by the time to a proof in the benchmark `exact`.
_PRECISIONS = (_Precision(2**20, 1e-3), _Precision(2**26, 1e-6), _Precision(2**30, 1e-11))
_SHARE_OF_A_STEP = 0.4
_SPAN_EFFORTS = (1, 20)
_FIRST_STEP = 0.15  # the first horizon lies this fraction of the bound beyond it
# A model of more terms may still be solved, but seldom is.
_PROMISING_TERMS = 3000
_TERMS_BUILT_PER_SECOND = 10_000  # a cautious figure for building in Python
# Presolve and the LP cost far more than they prune on these long chains of rounded sums.
_PARAMETERS = {"num_workers": 1, "linearization_level": 0, "cp_model_presolve": False}


@dataclass(frozen=True)
class ExactResult:
    """The best schedule known, if any, and a proven bound for the integrated problem."""

    booking: Booking | None
    makespan_bound: int

    @property
    def infeasible(self) -> bool:
        """Whether it is proven that no schedule meets the request."""
        return self.makespan_bound >= NEVER


def is_small(model: Model, horizon: int | None) -> bool:
    """Whether `solve_exactly` may well beat a makespan of `horizon`, or prove that nothing can."""
    if len(model.cases) == 1:
        return True
    latest = NEVER if horizon is None else horizon - 1
    try:
        scope = scope_of(model, 0, latest, _PRECISIONS[0].tail_chance)
    except TooLargeError:
        return False
    return scope is None or scope.terms <= _PROMISING_TERMS


def solve_exactly(model: Model, incumbent: Booking | None, budget: Budget) -> ExactResult:
    """Improve on `incumbent`, which must meet the request, until a proof or the budget's end."""
    prover = _Prover(model, incumbent, budget)
    for effort in _SPAN_EFFORTS:
        if len(model.cases) == 1 and prover.is_open:
            prover.try_best_plan(effort)
    with suppress(TooLargeError):
        prover.close()
    return prover.result()


class _Prover:
    """No valid schedule ends before `lower`. `cases` is one that ends at `upper`."""

    def __init__(self, model: Model, incumbent: Booking | None, budget: Budget) -> None:
        self._model = model
        self._budget = budget
        self._cases = incumbent.cases if incumbent else None
        self._upper = incumbent.makespan if incumbent else NEVER
        self._lower = makespan_lower_bound(model, budget)

    @property
    def is_open(self) -> bool:
        return self._lower < self._upper and not self._budget.spent

    def result(self) -> ExactResult:
        bound = min(self._lower, self._upper)
        return ExactResult(None if self._cases is None else Booking(self._cases, bound), bound)

    def try_best_plan(self, effort: int) -> None:
        """A lone case meets the span bound unless it gets in its own way."""
        model = self._model
        span = span_bound(model, self._budget.share(0.5), effort)
        self._lower = max(self._lower, model.on_grain(span.makespan))
        plan = span.best_plan()
        if plan and within_limits([(model.process_of[0].tree, plan, 1)]):
            with suppress(UnreachableError, NoScheduleFoundError):
                stage = self._budget.share(0.1, at_most=0.5)
                self._recheck(book(model, [plan], stage).cases)

    def close(self) -> None:
        """Try ever later horizons: short ones make small models, and each raises the bound."""
        grain = self._model.time_grain()
        length = self._lower - int(self._model.releases.min())
        step = grain * max(ceil(_FIRST_STEP * length / grain), 1)
        for precision in _PRECISIONS:
            tried = self._lower
            while self.is_open:
                limit = tried + step if tried + 2 * step < self._upper else self._upper
                stage = self._budget.share(1 if limit == self._upper else _SHARE_OF_A_STEP)
                scope = scope_of(self._model, self._lower, limit - 1, precision.tail_chance)
                charge(0.001 + 5e-6 * (scope.terms if scope else 0))
                if scope is None or self._rules_out(scope, precision, stage):
                    self._lower = limit
                elif not stage.spent:
                    break
                has_time_to_spare = scope and scope.horizon < limit - 1
                tried, step = limit, NEVER if has_time_to_spare else 2 * step

    def _rules_out(self, scope: Scope, precision: _Precision, stage: Budget) -> bool:
        """Whether no schedule fits the scope. Otherwise narrows the gap as far as it can."""
        if scope.terms > _TERMS_BUILT_PER_SECOND * self._budget.seconds_left:
            raise TooLargeError
        relaxation = Relaxation(scope, precision.scale, self._lower)
        while self.is_open:
            # CP-SAT's own clock stops early, which would look like a failed recheck.
            outcome = run_cpsat(relaxation.cp, stage, max_time_in_seconds=inf, **_PARAMETERS)
            if outcome.proven and outcome.values is None:
                return True
            least = min(round(outcome.objective_bound) * relaxation.grain, scope.horizon)
            self._lower = max(self._lower, least)
            if outcome.values is None:
                break
            falls_short = self._recheck(relaxation.cases(outcome.values))
            cannot_refine = precision == _PRECISIONS[-1]
            if not (falls_short and cannot_refine) or relaxation.cuts_loops_short(outcome.values):
                break
            relaxation.forbid(outcome.values)
        return False

    def _recheck(self, cases: tuple[Case, ...]) -> bool:
        """Keep `cases` if they are valid and shorter. True if they surely miss the request."""
        schedule = Schedule(self._model.scenario, cases)
        bound = certify(schedule, workers=self._budget.workers)
        if self._model.is_met_by(bound.case_lower) and schedule.makespan < self._upper:
            self._cases, self._upper = cases, schedule.makespan
        return not self._model.is_met_by(bound.case_upper)
