"""From the model to an answer."""

from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from scenarios.schedule import Schedule
from solvers.budget import Budget
from solvers.feasibility.certificate import Certificate
from solvers.feasibility.threats import tabulate
from solvers.methods.punctual.horizon import HorizonSearch
from solvers.methods.punctual.sampling import Sampling
from solvers.methods.punctual.search import Outcome, Search
from solvers.methods.punctual.shortfall import check_certifiable, out_of_reach
from solvers.model.arrays import NEVER
from solvers.model.model import Model
from solvers.parameters import SolveParameters
from solvers.planning.measures import fastest_path
from solvers.solution import Answer, Booking, OnTime


def solve(model: Model, _: SolveParameters, budget: Budget, start: Answer | None) -> Answer:
    """The on-time figures are the search's own. The harness certifies them on other draws."""
    check_certifiable(model)
    with ThreadPoolExecutor(budget.workers) as pool:
        if model.horizon is None:
            best = _earliest(model, budget, pool, start)
        else:
            positions, best = HorizonSearch(model, model.horizon, budget, pool).best()
            model = replace(model, cases=tuple(model.cases[position] for position in positions))
    plans, setting, timetable = best.draft.plans, best.draft.setting, best.draft.timetable
    booked = model.booked(plans, setting.shop.slots["case"], *timetable)
    # The paper's bound is only shown beside the promise, so its quick pass is enough.
    bound = Certificate(*tabulate(Schedule(model.scenario, booked)), budget.workers, 0.1).bound
    shares = (best.done <= best.finish).mean(axis=0)
    on_time = OnTime(setting.tolerance, best.finish, tuple(shares.tolist()), len(best.done))
    return Answer(Booking(booked, least_makespan(model)), bound, optimal=False, on_time=on_time)


def _earliest(model: Model, budget: Budget, pool: Executor, start: Answer | None) -> Outcome:
    search = Search(model, budget, pool)
    if (best := search.best(start.booking.cases if start else ())).finish < NEVER:
        return best
    cases, undue = best.draft.setting.cases.copy(), best.done
    if (cases["deadline"] < NEVER).any():
        cases["deadline"] = NEVER
        sampling = Sampling(best.draft.setting._replace(cases=cases), pool, 1, [budget.seed])
        undue = sampling.done(best.draft.timetable, len(best.done))
    is_cut_short = budget.interrupt.is_set()
    raise out_of_reach(model, search.goal, best.draft.plans, best.done, undue, is_cut_short)


def least_makespan(model: Model) -> int:
    """A case with a floor has a whole path booked."""
    ends = np.zeros(len(model.cases), np.int64)
    for process, cases in model.processes.items():
        if path := fastest_path(process.tree, process.fastest):
            ends[cases] = model.releases[cases] + path
    return int(ends[np.array(model.floors) > 0].max(initial=0))
