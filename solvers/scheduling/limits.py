"""Saying why deadlines or `max_stay` cannot be met, with the cases and the bottleneck."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scenarios.errors import NoScheduleFoundError, UnreachableError
from scenarios.listing import listing
from scenarios.plan import Plan
from solvers.bottleneck import find_bottleneck
from solvers.budget import Budget
from solvers.model.arrays import NEVER
from solvers.model.model import Model
from solvers.model.plans import CompiledPlan
from solvers.model.shop import Shop, build_shop
from solvers.model.timing import heads
from solvers.planning.measures import shortest_span
from solvers.scheduling.incumbent import Incumbent
from solvers.scheduling.search import search
from solvers.scheduling.timetable import Timetable

_PLAN_LESS = "ask for less feasibility so that less is planned"
_SUSPECT_SLOTS = 200  # few enough for CP-SAT to prove a clash within the seconds below
_SECONDS_TO_EXPLAIN = 2.0
_CASES_NAMED = 8


@dataclass(frozen=True)
class Limits:
    """The time limits of the model's cases, whose `plans` are laid out in `shop`."""

    model: Model
    plans: Sequence[Plan]
    compiled: Sequence[CompiledPlan]
    shop: Shop

    def check_each(self) -> None:
        """Raise if a case would be late even with all resources to itself."""
        slots, (_, end) = self.shop.slots, heads(self.shop)
        late = np.unique(slots["case"][end > slots["deadline"]])
        if not len(late):
            return
        case, fastest = self.model.cases[late[0]], end[slots["case"] == late[0]].max()
        unit = self.model.scenario.time_unit
        breaks = " and unavailable times" if len(self.shop.openings) > 1 else ""
        others = f" The same goes for {self._names(late[1:].tolist())}." if len(late) > 1 else ""
        raise UnreachableError(
            f"Case {case.id!r} cannot meet its deadline, which leaves it "
            f"{(case.deadline or 0) - case.release} {unit} from its release: with the fastest "
            f"resources to itself, its planned activities{breaks} take "
            f"{fastest - case.release} {unit}. {self._bottleneck([int(late[0])])} Move the "
            f"deadline, or {_PLAN_LESS}.{others}"
        )

    def check_stays(self) -> None:
        """Raise if a case would stay too long even with all resources to itself."""
        model, kinds = self.model, list(zip(self.model.process_of, self.plans, strict=True))
        spans = {(p, plan): shortest_span(p.tree, plan, p.fastest) for p, plan in set(kinds)}
        if long := [k for k, kind in enumerate(kinds) if spans[kind] > model.longest_stay]:
            raise UnreachableError(
                f"What is planned for {self._names(long)} does not fit into `max_stay`. "
                f"{self._bottleneck(long)} Allow `max_stay={max(spans.values())}`, or {_PLAN_LESS}."
            )

    def stays_not_met(self, found: Incumbent) -> UnreachableError | NoScheduleFoundError:
        has_deadlines = bool(self._with_deadline())
        limits, reason = "`max_stay`" + " and the deadlines" * has_deadlines, self._bottleneck()
        if found.impossible and not has_deadlines:  # the cases could just follow each other
            reason = (
                "Even on its own a case takes longer, as its parallel activities need the same "
                "resources or `same_resource` rules out the fastest."
            )
        advice = f"{reason} Allow more time, add resources, or {_PLAN_LESS}."
        if found.impossible:
            return UnreachableError(f"It is proven that no schedule keeps to {limits}. {advice}")
        return NoScheduleFoundError(
            f"No schedule that keeps to {limits} was found, though one may exist. {advice}"
        )

    def check_around(self, late: Timetable, budget: Budget) -> None:
        """Raise if the cases around the latest one clash. Among many, no proof would find that."""
        worst = self.model.cases[self._latest_case(late)]

        def distance(number: int) -> int:
            case = self.model.cases[number]
            return abs(case.release - worst.release) + abs(
                (case.deadline or 0) - (worst.deadline or 0)
            )

        nearest = sorted(self._with_deadline(), key=distance)
        sizes = np.cumsum([len(self.compiled[number]) for number in nearest])
        suspects = nearest[: max(2, int(np.searchsorted(sizes, _SUSPECT_SLOTS)))]
        trial = budget.share(0.2, _SECONDS_TO_EXPLAIN)
        if len(suspects) < len(self.model.cases) and self._clash(suspects, trial):
            raise self.impossible(budget, suspects)

    def impossible(self, budget: Budget, clashing: list[int] | None = None) -> UnreachableError:
        """The error for cases that are proven to clash, narrowed down to few of them."""
        clashing = clashing or self._with_deadline()
        budget = budget.share(1, _SECONDS_TO_EXPLAIN)
        size = len(clashing)
        while size > 1 and not budget.spent:
            size, first = (size + 1) // 2, 0
            while first < len(clashing) and not budget.spent:
                rest = clashing[:first] + clashing[first + size :]
                if rest and self._clash(rest, budget.share(0.25)):
                    clashing = rest
                else:
                    first += size
        if len(clashing) == 1:
            return UnreachableError(
                f"Case {self._names(clashing)} cannot meet its deadline: too many of its planned "
                f"activities need the same resources. {self._bottleneck(clashing)} Move the "
                f"deadline, add resources, or {_PLAN_LESS}."
            )
        return UnreachableError(
            f"Cases {self._names(clashing)} cannot all meet their deadlines, which is proven. "
            f"{self._bottleneck(clashing, or_all=True)} Move a deadline, add resources, or "
            f"{_PLAN_LESS}."
        )

    def not_found(self, late: Timetable, budget: Budget) -> UnreachableError | NoScheduleFoundError:
        if find_bottleneck(self.model, self.plans).excess:
            return self.impossible(budget)
        return NoScheduleFoundError(
            "No schedule that meets all deadlines was found, though one may exist. In the closest "
            f"one, case {self.model.cases[self._latest_case(late)].id!r} is {late.lateness} "
            f"{self.model.scenario.time_unit} late. {self._bottleneck()} Move deadlines, add "
            f"resources, or {_PLAN_LESS}."
        )

    def _bottleneck(self, cases: Sequence[int] = (), or_all: bool = False) -> str:
        """Among these `cases`, `or_all` if the whole shortage is larger than theirs."""
        among = (cases, ()) if or_all else (cases,)
        found = [find_bottleneck(self.model, self.plans, only=each) for each in among]
        return max(found, key=lambda bottleneck: bottleneck.excess).sentence

    def _clash(self, numbers: list[int], budget: Budget) -> bool:
        """Whether it can be proven in time that these cases cannot all be in time."""
        shop = build_shop(self.model, self.compiled, sorted(numbers))
        return search(shop, budget, shorten=False).impossible

    def _with_deadline(self) -> list[int]:
        slots = self.shop.slots
        return [int(case) for case in np.unique(slots["case"][slots["deadline"] < NEVER])]

    def _latest_case(self, late: Timetable) -> int:
        slots = self.shop.slots
        return int(slots["case"][np.argmax(late.end(self.shop) - slots["deadline"])])

    def _names(self, numbers: list[int]) -> str:
        names = [repr(self.model.cases[number].id) for number in sorted(numbers)]
        return listing(names, _CASES_NAMED)
