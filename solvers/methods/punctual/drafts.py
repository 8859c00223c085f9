"""Drafts: plans with a timetable, made for one problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scenarios.plan import Plan
from scenarios.schedule import Case
from scenarios.tolerance import default_tolerance
from scenarios.unrolled import unroll_each
from solvers.methods.punctual.durations import Durations
from solvers.methods.punctual.listing import list_schedule
from solvers.methods.punctual.plans import PlanMenu, trimmed
from solvers.methods.punctual.projection import LIMITS, Blocks, project, renew_limits
from solvers.methods.punctual.setting import Setting, Timetable
from solvers.methods.punctual.shortfall import no_room
from solvers.model.model import Model
from solvers.work import charge

# A rarer slot is dropped if it ends after the finish: its case would be on time in under half the
# runs that need it.
_NEGLIGIBLE_NEED = 0.002
_SECONDS_A_SLOT = 3e-6  # of work to lay it out and list it


@dataclass(frozen=True)
class Draft:
    plans: Sequence[Plan]
    setting: Setting
    timetable: Timetable


class Drafter:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._usual = default_tolerance(model.scenario, model.cases)
        self.tolerance = self._usual if model.tolerance is None else model.tolerance
        self._durations = Durations.of(model, self.tolerance)

    @cached_property
    def _menu(self) -> PlanMenu:
        return PlanMenu(self._model)

    def setting(self, plans: Sequence[Plan], stretch: float = 1.0) -> Setting:
        # Beside a huge tolerance it is the durations that matter, and beside a tiny one the gaps.
        scale = max(min(self.tolerance, 3 * self._usual), self._usual * max(2, stretch) / 4)
        return Setting.of(self._model, plans, self._durations, self.tolerance, float(scale))

    def booked(self, cases: Sequence[Case]) -> Draft:
        """The draft that these cases are."""
        plans = [case.plan for case in cases]
        setting, slots = self.setting(plans), [slot for case in cases for slot in case.slots]
        resource = np.array([self._model.resources[slot.resource] for slot in slots], np.int64)
        option = self._model.option_of[setting.shop.slots["activity"], resource]
        start = np.array([slot.start for slot in slots], np.int64)
        return Draft(plans, setting, Timetable(option, start))

    def listed(self, loss: float, stretch: float) -> Draft:
        """A list schedule. A case whose plan is too long for its time gets a leaner one."""
        levels = self._menu.levels(loss)
        while True:
            plans = self._menu.plans(levels)
            setting = self.setting(plans, stretch)
            timetable = list_schedule(setting, stretch)
            charge(_SECONDS_A_SLOT * len(setting.need) + 2e-3)
            limits = np.zeros(len(setting.need), LIMITS)
            if not len(broken := renew_limits(setting, timetable, limits)):
                wish, blocks = timetable.start.astype(float), Blocks.of(setting)
                project(
                    setting, limits, blocks, 1e-9 + setting.need, wish, 0 * wish, timetable.start
                )
                return Draft(plans, setting, timetable)
            if not levels[broken].all():
                raise no_room(self._model, int(broken[levels[broken].argmin()]))
            levels = self._menu.leaner(levels, broken)

    def ending_by(self, draft: Draft, finish: int) -> Draft:
        """Without the branches and iterations that are booked too late to be done by `finish`."""
        setting, (option, start) = draft.setting, draft.timetable
        options = setting.shop.options[option]
        is_negligible = (start + options["duration"] > finish) & (setting.need < _NEGLIGIBLE_NEED)
        # A wait begins when its predecessors end, which may be before its booking.
        is_useless = ((start >= finish) & (options["resource"] >= 0)) | is_negligible
        if self._model.plan != "per-iteration" or not is_useless.any():
            return draft
        plans, kept = list(draft.plans), np.ones(len(start), np.bool_)
        unrolled = unroll_each(self._model.process_of, plans)
        for case in np.unique(setting.shop.slots["case"][is_useless]):
            own = setting.slots_of(case)
            plan, slots = trimmed(unrolled[case], is_useless[own])
            if plan is not None:
                plans[case], kept[own] = plan, slots
        return Draft(plans, self.setting(plans), draft.timetable.of_slots(kept))
