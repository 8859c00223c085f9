"""The steps that every method with fixed durations takes for a horizon."""

from dataclasses import replace

from scenarios.bound import Bound
from scenarios.errors import NoScheduleFoundError, UnreachableError
from scenarios.schedule import TARGET_TOLERANCE, Case
from solvers.budget import Budget
from solvers.horizon.choosing import Chooser
from solvers.horizon.filling import LEAST_GAIN, fill, part_of
from solvers.horizon.menus import Menus, menus_of
from solvers.horizon.proof import Prover
from solvers.lower_bounds.any_plans import makespan_lower_bound
from solvers.model.model import Model
from solvers.planning.measures import fastest_path
from solvers.solution import Answer, Booking
from solvers.stays.shortening import with_short_stays


def within_reach(model: Model) -> Model:
    """Only the cases whose fastest path has room."""
    horizon, unit = model.horizon or 0, model.scenario.time_unit
    paths = {process: fastest_path(process.tree, process.fastest) for process in model.processes}
    rooms = (model.deadlines.clip(max=horizon) - model.releases).clip(max=model.longest_stay)
    if able := [k for k, process in enumerate(model.process_of) if paths[process] <= rooms[k]]:
        return part_of(model, able)
    raise UnreachableError(
        f"No case fits by the horizon of {horizon:,} {unit}: the fastest path through the process "
        f"takes {min(paths.values()):,} {unit}, and no case has more than "
        f"{max(0, rooms.max()):,}. Give {_more_time(model)}."
    )


def _more_time(model: Model) -> str:
    remedies = {
        "a later `horizon`": True,
        "later deadlines": model.deadlines.min() <= (model.horizon or 0),
        "a longer `max_stay`": model.max_stay is not None,
    }
    return " or ".join(remedy for remedy, may_help in remedies.items() if may_help)


class Task:
    """`model` is the problem with the horizon as a deadline, and `best` the best booking so far."""

    def __init__(self, asked: Model, budget: Budget, menus: Menus | None = None) -> None:
        self._asked, self.horizon = asked, asked.horizon or 0
        due = asked.deadlines.clip(max=self.horizon).tolist()
        cases = (replace(case, deadline=end) for case, end in zip(asked.cases, due, strict=True))
        self.model = replace(asked, cases=tuple(cases), horizon=None)
        self.position_of = {case.id: position for position, case in enumerate(asked.cases)}
        quickly = budget.lasting(max(0.25, 0.1 * budget.seconds_left))
        self.chooser = Chooser(self.model, menus or menus_of(self.model, self.horizon, quickly))
        self.prover = Prover(self.model, self.chooser.kinds, quickly)
        self.best: tuple[Case, ...] = ()
        self.bound = Bound((), ())
        self.is_proven = False

    def fill(self, budget: Budget) -> None:
        """Without overlaps."""
        found, self.is_proven = fill(
            self.chooser, budget, lambda value: self.prover.by_bounds(value, budget.share(0.1))
        )
        chances = tuple(found.choice[position].chance for position in sorted(found.choice))
        self.offer(found.cases, Bound(chances, chances))

    def offer(self, cases: tuple[Case, ...], bound: Bound) -> bool:
        """Keep them if they are better. Leaving out those with too little chance harms no other."""
        kept = [
            k
            for k, case in enumerate(cases)
            if bound.case_lower[k] >= LEAST_GAIN / 10
            and bound.case_lower[k] >= (case.min_feasibility or 0) - TARGET_TOLERANCE
        ]
        lower = tuple(bound.case_lower[k] for k in kept)
        upper = tuple(bound.case_upper[k] for k in kept) if len(kept) == len(cases) else None
        found = Bound(lower, upper or (1.0,) * len(kept))
        if is_better := found.lower > self.bound.lower + LEAST_GAIN / 10:
            self.best, self.bound = tuple(cases[k] for k in kept), found
        return is_better

    def answer(self, budget: Budget) -> Answer:
        """With the cases' own deadlines, and with short stays."""
        if not self.best:
            raise self._nothing_fits()
        model = part_of(self._asked, [self.position_of[case.id] for case in self.best])
        model = replace(model, target=self.bound.lower, horizon=None)
        pairs = zip(model.cases, self.best, strict=True)
        booking = Booking(tuple(asked.booked(case.plan, case.slots) for asked, case in pairs), 0)
        least = min(makespan_lower_bound(model, budget.share(0.1)), booking.makespan)
        answer = Answer(replace(booking, makespan_bound=least), self.bound, self.is_proven)
        return with_short_stays(model, answer, budget)

    def _nothing_fits(self) -> UnreachableError | NoScheduleFoundError:
        by = f"by the horizon of {self.horizon:,} {self.model.scenario.time_unit}"
        floors = ", or lower `min_case_feasibility`" if any(self.model.floors) else ""
        remedy = f"Give {_more_time(self._asked)}{floors}."
        if self.is_proven:
            return UnreachableError(f"No case fits {by}. {remedy}")
        return NoScheduleFoundError(f"No case was fitted in {by}. {remedy}")
