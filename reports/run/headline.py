"""What will really happen, in the sentences that the terminal and the page both lead with."""

from collections.abc import Iterator

from reports.quantities import brief, counted, duration, number, percent, rounded_down
from reports.run.results import MethodResult, RunResults
from reports.times import Times
from scenarios.schedule import Schedule
from solvers.methods import METHODS


def point(time: float, schedule: Schedule, *, dated: bool = False) -> str:
    """Such as "15:30" on the first day, "Tue 12 Jan 09:00" or, without a clock, "2 h 53 min"."""
    if schedule.clock:
        times = Times(schedule)
        return times.at(round(time)) if dated else times.briefly(round(time))
    return duration(time, schedule.scenario.time_unit)


def by(time: float, schedule: Schedule, *, dated: bool = False) -> str:
    return f"{'by' if schedule.clock else 'within'} {point(time, schedule, dated=dated)}"


def on_time_count(result: MethodResult) -> str:
    """Such as "Expect at least 40 of 50 cases to be on time". Only a claim is an "at least"."""
    found, cases = result.shown, len(result.schedule.cases)
    claim, mean = found.expected_on_time if result.holds else None, found.simulated.mean
    if found.simulated.low == cases:
        return "The case is on time" if cases == 1 else f"All {cases:,} cases are on time"
    if cases == 1:
        chance = percent(mean) if claim is None else f"at least {percent(rounded_down(claim, 3))}"
        return f"The case has a chance of {chance} to be on time"
    places = 1 if cases >= 20 else 2
    if claim is not None:
        count = f"at least {brief(rounded_down(claim, places))}"
    else:
        count = f"{'only' if result.target_verdict == 'missed' else 'about'} {number(mean, places)}"
    return f"Expect {count} of {cases:,} cases to be on time"


def on_time_meaning(result: MethodResult) -> Iterator[str]:
    """What was counted, and how far to trust the count."""
    found, schedule = result.shown, result.schedule
    late = duration(found.tolerance or 0, schedule.scenario.time_unit)
    when = f"over {late} late" if found.tolerance else "late"
    deadline = " and by its deadline" * any(case.deadline is not None for case in schedule.cases)
    yield (
        f"A case is on time if it keeps to its plan, no step starts {when}, and it is done "
        f"{by(found.finish or 0, schedule)}{deadline}."
    )
    durations = "real durations" if schedule.varies else "the scenario's fixed durations"
    runs = counted(found.runs, "run")
    yield f"The figure is simulated with {durations}: {runs} gave {number(found.simulated.mean)}."


def earlier_rival(results: RunResults) -> str | None:
    """A schedule that was passed over although it has the target on time sooner."""
    chosen = results.chosen
    rivals = (result for result in results.methods if result.validation and result.is_punctual)
    rival = min(rivals, key=lambda result: result.shown.finish or 0, default=chosen)
    finish = rival.shown.finish or 0
    if finish >= (chosen.shown.finish or 0):
        return None
    flaw = "puts some cases at a disadvantage" if rival.sacrifice_sentences else "is not certified"
    return (
        f"The {rival.name} schedule met the target sooner in its runs, "
        f"{by(finish, rival.schedule)}, but {flaw}."
    )


def slower_work(result: MethodResult) -> str | None:
    """What the mildest slowdown that was tried does to a promise about being on time."""
    tests = result.stress.results if result.stress else ()
    test = next((test for test in tests if test.stress == "pace" and test.level), None)
    if test is None:
        return None
    mean, cases = test.simulated.mean, len(result.schedule.cases)
    count = f"{number(mean, 1 if cases >= 20 else 2)} cases are"
    return (
        f"If {test.label}, {f'{percent(mean)} of the runs are' if cases == 1 else count} on time."
    )


def missing_method(results: RunResults) -> str | None:
    """Where durations vary and nothing was booked for that, what to do about it."""
    timed = next(name for name, row in METHODS.items() if row.counts_on_time)
    chosen, others = results.chosen, (result.schedule for result in results.methods)
    if chosen.is_punctual or not chosen.schedule.varies:
        return None
    if any(schedule.tolerance is not None for schedule in others):
        return None
    if not chosen.on_time:
        return (
            "These figures assume fixed durations, and here they vary. To see how many cases are "
            f"on time, validate with `policy='wait'`; to book for that, use `method={timed!r}`."
        )
    fact = "This schedule was booked as if durations were fixed"
    if timed in results.unsolved:
        return f"{fact}, since the {timed} method found none."
    return f"{fact}. To book for real ones, use `method={timed!r}`."
