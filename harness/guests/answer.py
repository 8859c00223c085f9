"""Holding what a user's method returned to the problem that it was set. No claim is believed."""

from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

from harness.guests.process import MethodError, Returned
from scenarios.bound import Bound
from scenarios.checks import check_schedule
from scenarios.errors import InputError
from scenarios.files.scenario_file import scenario_to_json
from scenarios.files.schedule_file import schedule_from_json
from scenarios.schedule import TARGET_TOLERANCE, Case, CaseRequest, Schedule
from scenarios.tree import Loop
from simulator.waiting.fresh import on_time_ends
from solvers.budget import Budget
from solvers.feasibility import certify
from solvers.lower_bounds.any_plans import makespan_lower_bound
from solvers.model.model import Model
from solvers.solution import Answer, Booking, OnTime

_SECONDS_FOR_THE_LOWER_BOUND = 1.0
_MORE_EFFORT = 4
_ON_TIME_RUNS = 2000  # these only describe the cases; the validation judges the finish
_DESCRIPTIVE_KEYS = {"name", "source", "version"}


def checked_answer(model: Model, returned: Returned, budget: Budget) -> Answer:
    """Raises `MethodError` unless the schedule is legal and books the model's own cases."""
    try:
        given = schedule_from_json(returned.document)
        _check_scenario(model, given)
        if model.horizon is not None:
            model = _within_horizon(model, given)
        _check_ids(model, given)
        cases = tuple(map(_as_asked, model.cases, given.cases))
        schedule = Schedule(model.scenario, cases, model.target, max_stay=model.max_stay)
        check_schedule(schedule)
    except InputError as error:
        raise MethodError(f"returned an illegal schedule: {error}") from None
    _check_iterations(model, schedule)
    bound = certify(schedule, workers=budget.workers)
    if model.is_met_by(bound.case_upper) and not model.is_met_by(bound.case_lower):
        bound = certify(schedule, effort=_MORE_EFFORT, workers=budget.workers)
    on_time, least = _on_time(model, given, schedule, budget), 0
    is_plain = model.probability is None and model.horizon is None
    implied = replace(model, target=model.least_mean, probability=None)
    if is_met := on_time is None and implied.is_met_by(bound.case_lower):
        least = makespan_lower_bound(implied, budget.lasting(_SECONDS_FOR_THE_LOWER_BOUND))
    booking = Booking(cases, min(least, schedule.makespan))
    return Answer(
        booking,
        bound,
        optimal=is_met and is_plain and booking.optimal,
        warnings=tuple(_remarks(model, given, bound)),
        on_time=on_time,
        times=(returned.seconds, returned.cpu_seconds),
    )


def _another_problem(change: str, remedy: str) -> MethodError:
    return MethodError(f"answered another problem: {change}. {remedy}")


def _check_scenario(model: Model, given: Schedule) -> None:
    ours, theirs = scenario_to_json(model.scenario), scenario_to_json(given.scenario)
    for key in sorted({*ours, *theirs} - _DESCRIPTIVE_KEYS):
        if ours.get(key) != theirs.get(key):
            raise _another_problem(f"its scenario differs in {key!r}", "Keep `problem.scenario`.")


def _within_horizon(model: Model, given: Schedule) -> Model:
    """The model of just the cases that were booked."""
    if given.makespan > (model.horizon or 0):
        change = f"it ends at {given.makespan}, after the horizon of {model.horizon}"
        raise _another_problem(change, "Leave out the cases that do not fit.")
    booked = {case.id for case in given.cases}
    return replace(model, cases=tuple(case for case in model.cases if case.id in booked))


def _check_ids(model: Model, given: Schedule) -> None:
    asked, booked = [case.id for case in model.cases], [case.id for case in given.cases]
    if len(asked) != len(booked):
        change = f"it books {len(booked)} cases, not {len(asked)}"
        raise _another_problem(change, "Book each of `problem.cases`.")
    for position, (ours, theirs) in enumerate(zip(asked, booked, strict=True)):
        if ours != theirs:
            raise _another_problem(
                f"cases[{position}] is {theirs!r}, not {ours!r}",
                "Keep the ids and the order of `problem.cases`, which is their priority.",
            )


def _as_asked(asked: CaseRequest, case: Case) -> Case:
    """A limit that the method left out is put back, and its slots are then held to it."""
    for field in fields(asked):
        ours, theirs = getattr(asked, field.name), getattr(case, field.name)
        left_out = theirs == field.default and field.name not in ("tree", "type")
        if ours != theirs and not left_out:
            change: Any = "changed" if field.name == "tree" else f"{theirs!r}, not {ours!r}"
            raise _another_problem(
                f"the {field.name} of {asked.id!r} is {change}", "Keep `problem.cases` as they are."
            )
    return asked.booked(case.plan, case.slots)


def _check_iterations(model: Model, schedule: Schedule) -> None:
    if model.max_iterations is None:
        return
    for case, plan in zip(schedule.cases, schedule.unrolled, strict=True):
        loops = (step for step in plan.steps if isinstance(step.node, Loop))
        most = max(((len(step.parts) + 1) // 2 for step in loops), default=0)
        if most > model.max_iterations:
            raise _another_problem(
                f"{case.id!r} has {most} iterations of a loop",
                f"Plan at most {model.max_iterations}, as `problem.max_iterations` says.",
            )


def _on_time(model: Model, given: Schedule, schedule: Schedule, budget: Budget) -> OnTime | None:
    """Where the problem has a tolerance, a method may promise a finish of its own."""
    if model.tolerance is None:
        return None
    for key in ("tolerance", "overtime"):
        if getattr(given, key) not in (None, model.tolerance):
            change = f"its {key} is {getattr(given, key)}, not {model.tolerance}"
            raise _another_problem(change, "Keep to `problem.tolerance`.")
    if given.finish is None:
        return None
    timed = replace(schedule, tolerance=model.tolerance)
    ends = on_time_ends(timed, _ON_TIME_RUNS, budget.seed, workers=budget.workers)
    shares = tuple((ends <= given.finish).mean(axis=0).tolist())
    return OnTime(model.tolerance, given.finish, shares, _ON_TIME_RUNS)


def _remarks(model: Model, given: Schedule, bound: Bound) -> Iterator[str]:
    if (given.expected_feasible or 0) > bound.upper + 1e3 * TARGET_TOLERANCE:
        yield (
            f"It claims {given.expected_feasible:.6g} feasible cases, but has {bound.upper:.6g}. "
            "The claim is dropped."
        )
    if model.tolerance is None and (given.tolerance, given.finish) != (None, None):
        yield "Its finish is dropped. To have it judged as durations vary, give a `tolerance`."
    if model.tolerance is None and bound.lower < model.least_mean - TARGET_TOLERANCE:
        yield f"It misses the target of {model.target:g}, with {bound.lower:.6g} feasible cases."
