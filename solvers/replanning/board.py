"""The open cases with given plans, as arrays in which one case at a time is booked again."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from scenarios.progress.day import OpenCase
from scenarios.schedule import Case
from solvers.methods.punctual.drafts import Drafter
from solvers.methods.punctual.setting import Timetable
from solvers.model.arrays import NONE, Flags, Ints
from solvers.model.model import Model
from solvers.model.timing import delay_to_fit
from solvers.replanning.placing import WISH, Agendas, Order, Room, place

_ARRIVAL_TRIES = 12


class Board:
    """A slot with the start `NONE` is not booked yet, and is in nobody's way."""

    def __init__(
        self,
        problem: Model,
        cases: Sequence[OpenCase],
        lost: Collection[str],
        horizon: int,
        rooms: Sequence[Room],
    ) -> None:
        """`rooms` go from the safest to the most crowded."""
        self.cases, self.rooms, self._horizon = cases, rooms, horizon
        self.model = model = replace(problem, cases=tuple(case.request for case in cases))
        self.plans = [case.rest.plan for case in cases]
        self.setting = Drafter(model).setting(self.plans)
        self.case_of: Ints = self.setting.shop.slots["case"]
        self.wishes = np.array(list(self._wishes(lost)), WISH)
        self.untouched = self._untouched()
        troubled = (self.untouched.start == NONE) | self._breaks_precedence()
        self.disturbed = self._in_order_of_urgency(troubled)

    def _wishes(self, lost: Collection[str]) -> Iterator[tuple[int, int, int, int]]:
        model = self.model
        for case, process in zip(self.cases, model.process_of, strict=True):
            bound: dict[str, int] = {}
            for group in process.same_resource:
                whole = next(each for each in model.scenario.same_resource if group[0] in each)
                able = set(process.able_for_all(group)) - set(lost)
                for who in (s.resource for s in case.work if s.activity in whole):
                    if who in able:
                        bound |= dict.fromkeys(group, model.resources[who])
            for leaf in case.rest.leaves():
                name, old = leaf.activity, leaf.slot
                number = model.activity_numbers[process][name]
                option = model.option_of[number, model.resources[old.resource]] if old else NONE
                yield option, old.start if old else NONE, leaf.ready, bound.get(name, NONE)

    def _untouched(self) -> Timetable:
        """The bookings that nothing but another booking can force to move."""
        shop, wishes = self.setting.shop, self.wishes
        option = np.where(wishes["option"] == NONE, shop.slots["options"], wishes["option"])
        options = shop.options[option]
        start = np.maximum.reduce([wishes["start"], wishes["ready"], shop.slots["release"]])
        delay_to_fit(shop.openings, options, start)
        stays = (wishes["option"] != NONE) & (start == wishes["start"])
        stays &= (wishes["bound"] == NONE) | (wishes["bound"] == options["resource"])
        stays &= start + options["duration"] <= shop.slots["deadline"]
        leader = self.setting.group
        stays &= (leader == NONE) | (options["resource"] == options["resource"][leader])
        return Timetable(option, np.where(stays, start, NONE))

    def _breaks_precedence(self) -> Flags:
        slots, before = self.setting.shop.slots, self.setting.shop.before
        later = np.arange(len(slots)).repeat(slots["before_end"] - slots["before"])
        too_early = self.untouched.start[later] < self.ends(self.untouched)[before]
        return np.bincount(later[too_early], minlength=len(slots)) > 0

    def _in_order_of_urgency(self, troubled: Flags) -> list[int]:
        """By deadline, then those who are here, then by their first booking that is in trouble."""

        def urgency(case: int) -> tuple[int, bool, float]:
            own = self.setting.slots_of(case)
            starts = self.wishes["start"][own]
            hit = starts[troubled[own] & (starts != NONE)]
            first = hit.min() if len(hit) else starts.max() if starts.max() >= 0 else np.inf
            return self.model.deadlines[case], not self.cases[case].work, first

        return sorted(np.unique(self.case_of[troubled]).tolist(), key=urgency)

    def ends(self, timetable: Timetable) -> Ints:
        return np.asarray(timetable.start + self.setting.shop.options["duration"][timetable.option])

    def moved(self, timetable: Timetable) -> Flags:
        wishes = self.wishes
        is_other = (timetable.option != wishes["option"]) | (timetable.start != wishes["start"])
        return np.asarray(is_other & (wishes["start"] != NONE))

    def booked(self, timetable: Timetable) -> tuple[Case, ...]:
        return self.model.booked(self.plans, self.case_of, *timetable)

    def mended(self, level: int) -> tuple[Timetable, list[int]]:
        """All disturbed cases booked with this room, and those that then break a time limit."""
        timetable = self.untouched.copy()
        return timetable, [case for case in self.disturbed if not self.book(timetable, case, level)]

    def book(self, timetable: Timetable, case: int, level: int, yields: bool = False) -> bool:
        """Book a case again, and say if it keeps its time limits. For those it crowds in."""
        own = self.setting.slots_of(case)
        for room in self.rooms[level:]:
            others = self._agendas(timetable, case, room)
            for is_anew in (False, True):
                arrival = 0
                for _ in range(_ARRIVAL_TRIES):
                    order = Order(case, room, arrival, yields, is_anew)
                    place(self.setting, timetable, self.wishes, others, order)
                    end = int(self.ends(timetable)[own].max())
                    if end > min(self.model.deadlines[case], self._horizon):
                        break
                    if end - timetable.start[own].min() <= self.model.longest_stay:
                        return True
                    arrival = end - self.model.longest_stay
        return False

    def _agendas(self, timetable: Timetable, case: int, room: Room) -> Agendas:
        setting = self.setting
        options = setting.shop.options[timetable.option]
        resource, start = options["resource"], timetable.start
        rows = setting.durations.row[setting.cases["process"][self.case_of], timetable.option]
        stretched = (room.stretch * setting.durations.mean[rows] + 0.5).astype(np.int64)
        lengths = np.maximum(options["duration"], stretched)
        slots = np.flatnonzero((start != NONE) & (resource != NONE) & (self.case_of != case))
        slots = slots[np.lexsort((start[slots], resource[slots]))]
        first = resource[slots].searchsorted(np.arange(setting.shop.resources + 1))
        return Agendas(slots, first, start[slots], lengths, int(lengths[slots].max(initial=0)))
