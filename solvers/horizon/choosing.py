"""Which cases to book, and with which plans. Among equals, the earlier in priority go first."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import fsum, inf

import numpy as np

from scenarios.limits import MAX_SLOTS
from scenarios.schedule import TARGET_TOLERANCE
from solvers.horizon.menus import Menus, Offer
from solvers.model.model import Model
from solvers.model.shop import build_shop
from solvers.model.timing import heads
from solvers.planning.size import plan_size
from solvers.work import charge

Choice = dict[int, Offer]  # by the case's position in the model

_KINDS_TRIED = 4  # of case, as the next to add; set by hand
_LEVELS_TRIED = 12


def value_of(choice: Choice) -> float:
    return fsum(offer.chance for offer in choice.values())


def _work_of(choice: Choice) -> int:
    return sum(offer.work for offer in choice.values())


class Chooser:
    """For a model whose cases all have a deadline. A *level* is a chance that plans aim at."""

    def __init__(self, model: Model, menus: Menus) -> None:
        self.model, self._menus = model, menus
        rooms = np.minimum(model.deadlines - model.releases, model.longest_stay).tolist()
        asked = model.process_of, model.releases.tolist(), model.deadlines.tolist(), model.floors
        numbers: dict[object, int] = {}
        self.kinds = [numbers.setdefault(kind, len(numbers)) for kind in zip(*asked, strict=True)]
        self._allowed = {
            kind: [
                offer
                for offer in menus[model.process_of[case]]
                if offer.span <= rooms[case]
                and offer.chance > 0
                and offer.chance >= model.floors[case] - TARGET_TOLERANCE
            ]
            for kind, case in {kind: case for case, kind in enumerate(self.kinds)}.items()
        }
        self.levels = sorted({offer.chance for menu in self._allowed.values() for offer in menu})
        # More work than this cannot fit, so the cases beyond it need not be looked at.
        self._most_work = 2 * model.nobody * int(model.deadlines.max())
        self._wishes: dict[float, Choice] = {}

    def at_level(self, level: float) -> Choice:
        """A plan for each case that can have one, ordered by chance for the work."""
        if level in self._wishes:
            return self._wishes[level]
        model, offers = self.model, dict[int, Offer | None]()
        for case, kind in enumerate(self.kinds):
            if kind not in offers:
                shared = self._menus[model.process_of[case]] if model.plan == "uniform" else None
                offer = _nearest(shared or self._allowed[kind], level)
                offers[kind] = offer if offer in self._allowed[kind] else None
        wishes = [(case, o) for case, kind in enumerate(self.kinds) if (o := offers[kind])]
        wishes.sort(key=lambda wish: wish[1].work / wish[1].chance)
        charge(1e-6 * len(self.kinds) + 2e-5 * len(offers))
        self._wishes[level] = self._within_reason(wishes)
        return self._wishes[level]

    def reaching(self, value: float, best: Choice, reached: Mapping[float, Choice]) -> list[Choice]:
        """Choices of at least `value` that grow from those known to fit, by rising work."""
        levels = sorted(reached, key=lambda level: -value_of(reached[level]))[:_LEVELS_TRIED]
        found = [c for k in levels for c in self._extended(reached[k], self.at_level(k), value)]
        for level in self.levels:  # the same cases as the best, with other plans
            wishes = self.at_level(level)
            kept = {case: wishes[case] for case in best if case in wishes}
            if self.model.plan == "uniform":
                found += [kept] if level not in levels else self._extended(kept, wishes, value)
            else:
                found += self._mixed(best, wishes, value)
            charge(3e-6 * len(wishes))
        return sorted((choice for choice in found if value_of(choice) >= value), key=_work_of)

    def newcomers(self, booked: list[int], count: int) -> Choice:
        """So many other cases that fit on their own, each with its shortest plan."""
        model, taken = self.model, set(booked)
        costs = {
            k: min(o.work / o.chance for o in menu) for k, menu in self._allowed.items() if menu
        }
        waiting = [k for k, kind in enumerate(self.kinds) if k not in taken and kind in costs]
        found: Choice = {}
        fits: dict[int, bool] = {}
        for case in sorted(waiting, key=lambda case: costs[self.kinds[case]]):
            if len(found) >= count:
                break
            kind = self.kinds[case]
            offer = min(self._allowed[kind], key=lambda offer: offer.span)
            if kind not in fits:
                alone = replace(model, cases=(model.cases[case],))
                fits[kind] = not offer.span or (
                    heads(build_shop(alone, alone.compile([offer.plan])))[1].max()
                    <= model.deadlines[case]
                )
            if fits[kind]:
                found[case] = offer
        return found

    def _extended(self, base: Choice, wishes: Choice, value: float) -> Iterator[Choice]:
        """The best kind of case to add may have no room left, so others take turns at the front."""
        others, barred = [case for case in wishes if case not in base], set[int]()
        for _ in range(_KINDS_TRIED):
            choice, missing = dict(base), value - value_of(base)
            added = [case for case in others if self.kinds[case] not in barred]
            for case in added:
                if missing <= 0:
                    break
                choice[case], missing = wishes[case], missing - wishes[case].chance
            yield choice
            if missing > 0 or len(choice) == len(base):
                return
            barred.add(self.kinds[added[0]])

    def _mixed(self, best: Choice, wishes: Choice, value: float) -> Iterator[Choice]:
        """Some cases move up to the level; or one more is booked, as the surest move down to it."""
        raised, missing = dict(best), value - value_of(best)
        for case in sorted(best.keys() & wishes.keys(), key=lambda k: (best[k].chance, k)):
            if missing > 0 and (gain := wishes[case].chance - best[case].chance) > 0:
                raised[case], missing = wishes[case], missing - gain
        yield raised
        for choice in self._extended(best, wishes, value):
            spare = value_of(choice) - value
            for case in sorted(best.keys() & wishes.keys(), key=lambda k: (-best[k].chance, -k)):
                if 0 < (loss := best[case].chance - wishes[case].chance) < spare:
                    choice[case], spare = wishes[case], spare - loss
            yield choice

    def _within_reason(self, wishes: list[tuple[int, Offer]]) -> Choice:
        """Without the cases whose work cannot fit, or whose plans would pass the size limit."""
        kept: Choice = {}
        work: dict[int, int] = {}  # by kind
        sizes, nodes = dict[int, int](), 0
        for case, offer in wishes:
            kind = self.kinds[case]
            if kind not in sizes:
                sizes[kind] = plan_size(self.model.process_of[case].tree, offer.plan)[0]
            if work.get(kind, 0) <= self._most_work and nodes + sizes[kind] <= MAX_SLOTS:
                kept[case], nodes = offer, nodes + sizes[kind]
                work[kind] = work.get(kind, 0) + offer.work
        return kept


def _nearest(menu: list[Offer], level: float) -> Offer | None:
    """The least work among the least chance that reaches `level`, or else among the highest."""
    chance = min((o.chance for o in menu if o.chance >= level), default=inf)
    chance = min(chance, menu[-1].chance) if menu else chance
    return min((o for o in menu if o.chance == chance), key=lambda o: o.work, default=None)
