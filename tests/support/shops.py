"""Tiny scheduling problems, and their answers by trying every start time."""

from dataclasses import dataclass, replace
from itertools import combinations

from scenarios.checks import check_schedule
from scenarios.plan import Plan
from scenarios.scenario import Scenario
from scenarios.schedule import CaseRequest, Schedule, Slot
from scenarios.unrolled import unroll_each
from solvers.budget import Budget
from solvers.model.model import Model
from solvers.model.shop import build_shop
from solvers.scheduling import book
from tests.support.brute_force import options, stay_of
from tests.support.generate import random_plan, random_scenario, with_rules, with_types


@dataclass(frozen=True)
class Request:
    scenario: Scenario
    cases: list[CaseRequest]
    plans: list[Plan]
    max_stay: int | None = None

    @property
    def unrolled(self):
        return unroll_each(self.model.process_of, self.plans)

    @property
    def model(self):
        return Model(self.scenario, tuple(self.cases), 0, max_stay=self.max_stay)

    @property
    def shop(self):
        return build_shop(self.model, self.model.compile(self.plans))

    def book(self, seconds=60, workers=1):
        booking = book(self.model, self.plans, Budget.of(seconds, workers))
        assert_conflict_free(Schedule(self.scenario, booking.cases, max_stay=self.max_stay))
        return booking

    def check(self, timetable):
        """Assert that a timetable keeps every rule, deadlines aside."""
        taken, resources = self.shop.options[timetable.option], list(self.model.resources)
        rows = zip(taken[["resource", "duration"]].tolist(), timetable.start.tolist(), strict=True)
        booked = []
        for case, plan, unrolled in zip(self.cases, self.plans, self.unrolled, strict=True):
            slots = tuple(
                Slot(activity, resources[resource], start, start + duration)
                for activity, ((resource, duration), start) in zip(
                    unrolled.activities, rows, strict=False
                )
            )
            booked.append(replace(case, deadline=None).booked(plan, slots))
        assert_conflict_free(Schedule(self.scenario, tuple(booked)))


def random_request(rng, slots=range(3, 8), cases=3, leaves=5, deadlines=True, rules=False):
    """Has exclusive slots, equal and unequal plans, releases, windows and deadlines."""
    while True:
        scenario = random_scenario(rng, rng.randint(2, leaves), rng.randint(1, 3), longest=4)
        scenario = with_rules(rng, scenario) if rules else scenario
        windows = {
            name: [
                (start, start + rng.randint(1, 3)) for start in rng.sample(range(slots.stop * 2), 3)
            ]
            for name in scenario.resources
            if rng.random() < 0.3
        }
        kinds = [random_plan(rng, scenario.tree, iterations=2) for _ in range(2)]
        requests = []
        for number in range(rng.randint(1, cases)):
            release = rng.choice([0, 0, rng.randint(0, slots.stop)])
            tight = deadlines and rng.random() < 0.3
            deadline = release + rng.randint(slots.start, 2 * slots.stop) if tight else None
            requests.append(CaseRequest(f"case-{number + 1}", release, deadline))
        if rules:
            scenario, requests = with_types(rng, scenario, requests)
        plans = [rng.choice(kinds) for _ in requests]
        request = Request(replace(scenario, unavailable=windows), requests, plans)
        shares = any(
            plan.exclusive(*pair)
            for plan in request.unrolled
            for pair in combinations(range(len(plan.activities)), 2)
        )
        count = sum(len(plan.activities) for plan in request.unrolled)
        if count in slots and (shares or rng.random() < 0.3):
            return request


def assert_conflict_free(schedule):
    check_schedule(schedule)
    slots = [(c, n, s) for c, case in enumerate(schedule.cases) for n, s in enumerate(case.slots)]
    for (case, number, slot), (other_case, other_number, other) in combinations(slots, 2):
        meet = slot.start < other.end and other.start < slot.end
        if meet and slot.resource is not None and slot.resource == other.resource:
            assert case == other_case and schedule.unrolled[case].exclusive(number, other_number)


def least_makespan(request, horizon=60):
    """None if the deadlines cannot be met. Assumes nothing about how slots may overlap."""
    scenario, plans = request.scenario, request.unrolled
    todo = [(c, n) for c, plan in enumerate(plans) for n in range(len(plan.activities))]
    todo.sort(key=lambda slot: request.cases[slot[0]].deadline or horizon)
    booked = {}

    def clashes(case, number, resource, start, end):
        taken = [
            (other.start, other.end)
            for (c, n), other in booked.items()
            if other.resource == resource and not (c == case and plans[c].exclusive(number, n))
        ]
        taken += scenario.unavailable.get(resource, ())
        return resource is not None and any(first < end and start < last for first, last in taken)

    def fits(makespan, todo):
        if not todo:
            return True
        (case, number), plan = todo[0], plans[todo[0][0]]
        asked, activity = request.cases[case], plan.activities[number]
        ready = max([asked.release, *(booked[case, n].end for n in plan.predecessors[number])])
        due = min(makespan, asked.deadline or makespan)
        own = [slot for (c, _), slot in booked.items() if c == case]
        for resource, duration in options(scenario.process_of(asked), activity, own):
            for start in range(ready, due - duration + 1):
                slot = Slot(activity, resource, start, start + duration)
                in_time = request.max_stay is None or stay_of([*own, slot]) <= request.max_stay
                if in_time and not clashes(case, number, resource, start, slot.end):
                    booked[case, number] = slot
                    done = fits(makespan, todo[1:])
                    del booked[case, number]
                    if done:
                        return True
        return False

    if request.max_stay is not None:  # each case must fit by itself
        for case in range(len(plans)):
            if not fits(horizon, [slot for slot in todo if slot[0] == case]):
                return None
    if not fits(horizon, [slot for slot in todo if request.cases[slot[0]].deadline]):
        return None
    return next(makespan for makespan in range(horizon) if fits(makespan, todo))
