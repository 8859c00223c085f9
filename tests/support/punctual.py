"""Between schedules and the punctual search's drafts."""

from dataclasses import replace

from solvers.methods.punctual.drafts import Drafter
from solvers.model.model import Model


def draft_of(schedule):
    model = replace(Model.of(schedule), tolerance=schedule.tolerance)
    return Drafter(model).booked(schedule.cases)


def schedule_of(draft, like):
    cases = Model.of(like).booked(draft.plans, draft.setting.shop.slots["case"], *draft.timetable)
    return replace(like, cases=cases)
