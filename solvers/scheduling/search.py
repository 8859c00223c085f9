"""The course of one search: list schedules, the load bound, then tabu walks beside proofs."""

import logging
from dataclasses import replace
from functools import partial

import numpy as np

from scenarios.compiled import working_time
from solvers.budget import Budget
from solvers.lower_bounds.given_plans.balance import fractional_bound
from solvers.lower_bounds.given_plans.groups import Groups, group_slots
from solvers.lower_bounds.given_plans.lagrangian import raise_lagrangian_bound
from solvers.lower_bounds.given_plans.packing import Packing
from solvers.model.arrays import NEVER, NONE
from solvers.model.shop import Shop, waits
from solvers.model.timing import heads, serial_makespan
from solvers.scheduling.constraint_model import MOST_SLOTS_PROVEN, beat_or_prove
from solvers.scheduling.incumbent import Incumbent
from solvers.scheduling.population import Population
from solvers.scheduling.priority_rules import (
    CASE_BY_CASE,
    FIRST_READY_FIRST,
    MOST_URGENT_FIRST,
    ListScheduler,
    PriorityRule,
)
from solvers.scheduling.timetable import Timetable

# Picked by hand, and measured only as a set, by the benchmarks `decomposed` and `job_shops`.
_RULES_TRIED = 60
_RULES_TRIED_AT_NEW_PRICES = 200
_FIRST_ROUND_SECONDS = 0.1
_LEAST_SECONDS_TO_BALANCE = 0.25  # without the load bound, the reported gap says little
_WIDE_GAP = 1.05
_SECONDS_BETWEEN_REPORTS = 5.0


def search(shop: Shop, budget: Budget, *, shorten: bool = True, unit: str = "") -> Incumbent:
    """The best timetable and bound within `budget`. No case's longest path may be late.

    Without `shorten`, any timetable that meets the deadlines ends the search. The `unit` of time is
    for progress lines.
    """
    ready, end = heads(shop)
    fastest = shop.options["duration"][shop.slots["options"]]
    unshared_work = int(fastest[(shop.slots["branch"] == NONE) & ~waits(shop)].sum())
    bound = max(int(end.max()), -(-unshared_work // max(1, shop.nobody)))
    horizon = serial_makespan(shop)
    equal_prices = np.ones(shop.resources)
    scheduler = ListScheduler(shop, ready, bound, equal_prices)
    incumbent = Incumbent(scheduler.schedule(PriorityRule()), bound, horizon, shorten)
    for rule in (MOST_URGENT_FIRST, CASE_BY_CASE):
        if incumbent.best.lateness:  # so the cases without a deadline must wait
            incumbent.offer(ListScheduler(shop, ready, horizon, equal_prices).schedule(rule))
    balancing = budget.share(0.5)
    if not incumbent.best.lateness and balancing.seconds_left < _LEAST_SECONDS_TO_BALANCE:
        balancing = budget.lasting(_LEAST_SECONDS_TO_BALANCE)
    if balancing.spent or incumbent.settled.is_set():
        return incumbent

    groups = group_slots(shop, ready, scheduler.due)
    bound, balance = fractional_bound(shop, groups, bound, incumbent.to_beat, balancing)
    incumbent.prove(bound)
    if budget.spent or incumbent.settled.is_set():
        return incumbent
    if balance is not None:
        scheduler = ListScheduler(shop, ready, bound, balance.prices)
    _work_together(_Workers(scheduler, groups, incumbent, budget), budget, unit)
    return incumbent


def _work_together(work: "_Workers", budget: Budget, unit: str) -> None:
    seeds = np.random.SeedSequence(budget.seed % 2**64).spawn(budget.workers)
    began = reported = working_time()

    def run(number: int) -> None:
        work.run(np.random.default_rng(seeds[number]), proves=number == 0)

    def watch(must_stop: bool) -> None:
        nonlocal reported
        gains = work.incumbent.history  # none until the deadlines are met
        if must_stop or (gains and working_time() > max(began, gains[-1][0]) + budget.patience):
            work.budget.interrupt.set()
        elif working_time() > reported + _SECONDS_BETWEEN_REPORTS and budget.seconds_left:
            logging.getLogger("overbook").info(_progress(work.incumbent.best, unit))
            reported = working_time()

    budget.together([partial(run, number) for number in range(budget.workers)], watch)
    work.budget.interrupt.set()


def _progress(best: Timetable, unit: str) -> str:
    if best.lateness:
        return f"Best so far: a deadline is missed by {best.lateness:,} {unit}"
    return f"Best so far: {best.makespan:,} {unit}"


class _Workers:
    """What each worker does."""

    def __init__(
        self, scheduler: ListScheduler, groups: Groups, incumbent: Incumbent, budget: Budget
    ) -> None:
        self.scheduler, self.groups, self.incumbent = scheduler, groups, incumbent
        self.budget = replace(budget, interrupt=incumbent.settled)
        self.population = Population(scheduler, incumbent, self.budget)

    def run(self, rng: np.random.Generator, proves: bool) -> None:
        budget = self.budget
        # Walks change little in a large shop, where a good rule is worth more.
        tuning = budget.share(0.2 if len(self.scheduler.shop.slots) < 20_000 else 0.6)
        rule = self._tune(rng, tuning, _RULES_TRIED)
        if proves:
            self._walk_and_prove(rule, rng, budget)
        else:
            self.population.evolve(rule, rng, budget)

    def _tune(self, rng: np.random.Generator, budget: Budget, tries: int) -> PriorityRule:
        """Climb to a rule whose list schedule is good."""
        plain = [FIRST_READY_FIRST, MOST_URGENT_FIRST, PriorityRule()]
        best, best_rank = PriorityRule(), (NEVER, NEVER)
        for _ in range(tries):
            if budget.spent:
                break
            rule = plain.pop() if plain else best.varied(rng)
            timetable = self.scheduler.schedule(rule)
            self.incumbent.offer(timetable)
            if timetable.rank <= best_rank:
                best, best_rank = rule, timetable.rank
        return best

    def _walk_and_prove(self, rule: PriorityRule, rng: np.random.Generator, budget: Budget) -> None:
        """Take turns, in rounds of growing length: it is not known which will settle the matter."""
        packing = Packing(self.scheduler.shop, self.groups, self.incumbent)
        seconds, dualised = _FIRST_ROUND_SECONDS, False
        while not budget.spent:
            self.population.evolve(rule, rng, budget.share(1, seconds))
            packing.narrow(budget.share(0.15, seconds))
            if effort := self._proof_effort():
                beat_or_prove(
                    self.scheduler.shop,
                    self.incumbent,
                    budget.share(effort / (1 + effort), effort * seconds),
                )
            seconds *= 3
            if not dualised and self._lagrangian_may_pay():
                dualised = True
                if self._raise_lagrangian_bound(budget.share(0.2)):
                    rule = self._tune(rng, budget.share(0.1), _RULES_TRIED_AT_NEW_PRICES)
                    self.population.restart()
                    self.population.suggest(self.scheduler.schedule(rule))

    def _lagrangian_may_pay(self) -> bool:
        """It is for cases that queue behind each other, and a gap that is worth its time."""
        best, case = self.incumbent.best, self.scheduler.shop.slots["case"]
        wide_gap = best.makespan > _WIDE_GAP * self.incumbent.bound
        return bool(case[0] != case[-1]) and wide_gap and not best.lateness

    def _raise_lagrangian_bound(self, budget: Budget) -> bool:
        """Whether it raised the bound, and so gave new prices."""
        scheduler = self.scheduler
        prices = raise_lagrangian_bound(scheduler.shop, scheduler.prices, self.incumbent, budget)
        if prices is not None:
            scheduler.prices = prices
        return prices is not None

    def _proof_effort(self) -> float:
        """CP-SAT's time for each second of walking. It gets nowhere in a large shop."""
        slots = len(self.scheduler.shop.slots)
        if self.incumbent.best.lateness:
            return 2.0 if slots <= 1000 else 0.0
        return 2.0 if slots <= 120 else 0.5 if slots <= MOST_SLOTS_PROVEN else 0.0
