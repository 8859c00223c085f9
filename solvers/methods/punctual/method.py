"""From the model to an answer."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from scenarios.schedule import Schedule
from solvers.budget import Budget
from solvers.feasibility.certificate import Certificate
from solvers.feasibility.threats import tabulate
from solvers.methods.punctual.sampling import Sampling
from solvers.methods.punctual.search import Search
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
        search = Search(model, budget, pool)
        best = search.best()
        plans, setting, timetable = best.draft.plans, best.draft.setting, best.draft.timetable
        if best.finish == NEVER:
            cases = setting.cases.copy()
            cases["deadline"] = NEVER
            sampling = Sampling(setting._replace(cases=cases), pool, 1, [budget.seed])
            undue = sampling.done(timetable, len(best.done))
            raise out_of_reach(
                model, search.goal, plans, best.done, undue, budget.interrupt.is_set()
            )
    booked = model.booked(plans, setting.shop.slots["case"], *timetable)
    # The paper's bound is only shown beside the promise, so its quick pass is enough.
    bound = Certificate(*tabulate(Schedule(model.scenario, booked)), budget.workers, 0.1).bound
    shares = (best.done <= best.finish).mean(axis=0)
    on_time = OnTime(setting.tolerance, best.finish, tuple(shares.tolist()), search.goal.runs)
    return Answer(Booking(booked, least_makespan(model)), bound, optimal=False, on_time=on_time)


def least_makespan(model: Model) -> int:
    """A case with a floor has a whole path booked."""
    ends = np.zeros(len(model.cases), np.int64)
    for process, cases in model.processes.items():
        if path := fastest_path(process.tree, process.fastest):
            ends[cases] = model.releases[cases] + path
    return int(ends[np.array(model.floors) > 0].max(initial=0))
