"""A run's answer and its methods as plain text."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from harness.results.text import interval, length, moment, table
from harness.results.times import times_table, trade_table
from reports.history import past_stays
from reports.quantities import brief, counted, duration, number, percent
from reports.run import MethodResult, RunResults
from reports.run.headline import (
    by,
    earlier_rival,
    missing_method,
    on_time_count,
    on_time_meaning,
    point,
    slower_work,
)
from reports.text import printable
from scenarios.listing import listing
from simulator.results.validation import Validation


def answer(run: RunResults, path: Path) -> Iterator[str]:
    """The paragraphs on the recommended schedule, which is stored at `path`."""
    result = run.chosen
    schedule, real = result.schedule, result.on_time
    opening = _on_time(result, path, len(run.methods) > 1) if real else _as_booked(result)
    sentences = (*opening, earlier_rival(run), missing_method(run), *_reservations(result))
    yield "\n".join(map(printable, filter(None, sentences)))
    if real and real.timing:
        yield times_table(real.timing, schedule)
    if past := past_stays(schedule.scenario):
        yield f"In the log, a case stayed {past}."
    if real and real.trade:
        yield (
            f"{trade_table(real.trade, real.tolerance, real.finish, schedule)}\n"
            "That is for these very bookings. Solving for another `tolerance` usually does better."
        )


def method_tables(results: Sequence[MethodResult]) -> Iterator[str]:
    """The schedules side by side: with real durations, and then with fixed ones."""
    real = [(result, result.on_time) for result in results if result.on_time]
    fixed = [(result, result.as_booked) for result in results if result.as_booked]
    if real:
        yield (
            "With real durations (simulated; the median end, the mean wait and stay):\n"
            + _on_time_table(real)
        )
    if fixed:
        is_assumed = real or fixed[0][0].schedule.varies
        title = "If every step took exactly its booked time:\n" if is_assumed else ""
        yield title + _bound_table(fixed)


def _subject(result: MethodResult) -> str:
    return "schedule" if result.name == "schedule" else f"{result.name} schedule"


def _on_time(result: MethodResult, path: Path, has_rivals: bool) -> Iterator[str]:
    found = result.shown
    if result.is_punctual or (result.summary and result.summary.horizon and result.holds):
        yield f"Hand out the {_subject(result)}: {path}"
    elif has_rivals:
        yield f"No schedule keeps all that was asked on time. The {_subject(result)} comes closest."
    yield f"{on_time_count(result)}, {by(found.finish or 0, result.schedule, dated=True)}."
    yield from on_time_meaning(result)
    if found.target is not None:
        yield f"The target of {brief(found.target)} on time is {result.target_verdict}."


def _as_booked(result: MethodResult) -> Iterator[str]:
    found, schedule = result.validated, result.schedule
    end = f", until {moment(schedule.makespan, schedule)}" if schedule.clock else ""
    yield (
        f"The {_subject(result)} books {counted(len(found.cases), 'case')} "
        f"in {length(schedule.makespan, schedule)}{end}."
    )
    yield (
        f"It promises that {number(found.expected_feasible)} get through as booked on average; "
        f"in {counted(found.runs, 'simulated run')}, {number(found.simulated.mean)} did."
    )
    if found.target is not None:
        yield f"The target of {brief(found.target)} is {result.target_verdict}."
    if stay := result.summary and result.summary.stay:
        yield f"A case stays {duration(stay.mean, schedule.scenario.time_unit)} on average."


def _reservations(result: MethodResult) -> Iterator[str | None]:
    yield result.summary.bottleneck if result.summary else None
    yield from (*result.caveats, *result.sacrifice_sentences)
    if short := result.short_of_minimum:
        yield f"Below the minimum chance asked for: {listing(short)}."
    if backtest := result.backtest:
        which = "that it was learnt from" if backtest.in_sample else "that it has not seen"
        outcome = "are on time" if backtest.policy == "wait" else "get through"
        assumed = " if durations are fixed" * (backtest.policy != "wait" and result.schedule.varies)
        broken = " That breaks the promise: see `calibrate`." * result.breaks_on_real_cases
        yield f"On real cases {which}, {interval(backtest.simulated)} {outcome}{assumed}.{broken}"
    yield slower_work(result)
    if (stress := result.stress) and stress.breaking_point and stress.policy == result.shown.policy:
        rise = percent(stress.breaking_point)
        yield f"The target is missed if loops' odds of repeating rise by {rise}."


def _on_time_table(rows: Sequence[tuple[MethodResult, Validation]]) -> str:
    differ = len({found.tolerance for _, found in rows}) > 1

    def cells(result: MethodResult, found: Validation) -> list[str]:
        schedule, unit, times = result.schedule, result.schedule.scenario.time_unit, found.timing
        assert times
        return [
            result.name,
            duration(found.tolerance or 0, unit) if differ else "",
            number(found.simulated.mean, 1 if len(found.cases) >= 20 else 2),
            point(found.finish or 0, schedule),
            point(times.end.percentiles[50], schedule),
            duration(times.wait.mean, unit),
            duration(times.stay.mean, unit),
            result.target_verdict or "",
        ]

    headings = ["method", "tolerance", "on time", "by", "work ends", "wait", "stay", "target"]
    return table(headings, (cells(*row) for row in rows))


def _bound_table(rows: Sequence[tuple[MethodResult, Validation]]) -> str:
    return table(
        ["method", "makespan", "slots", "bound", "simulated", "verdict", "target"],
        (
            [
                result.name,
                f"{result.schedule.makespan:,} {result.schedule.scenario.time_unit}",
                f"{result.schedule.slot_count:,}",
                number(found.expected_feasible),
                interval(found.simulated),
                found.verdict,
                (result.target_verdict if found is result.shown else found.target_verdict) or "",
            ]
            for result, found in rows
        ),
    )
