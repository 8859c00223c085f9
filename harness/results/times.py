"""Real times as plain text."""

from harness.results.text import length, moment, table
from reports.quantities import duration, number
from reports.text import printable
from scenarios.schedule import Schedule
from simulator.results.estimates import Distribution
from simulator.results.times import RealTimes, Stays, Trade

_MOST_NAMES = 3


def on_time_means(tolerance: int | None, finish: int | None, schedule: Schedule) -> str | None:
    """What a case has to do to be on time, if that is what was counted."""
    if tolerance is None or finish is None:
        return None
    late = duration(tolerance, schedule.scenario.time_unit)
    return f"no step over {late} late, and done by {_point(finish, schedule)}"


def times_table(times: Stays, schedule: Schedule) -> str:
    unit, real = schedule.scenario.time_unit, times if isinstance(times, RealTimes) else None

    def row(label: str, time: Distribution, clock: bool = False) -> list[str]:
        figures = time.mean, time.percentiles[50], time.percentiles[95]
        return [
            label,
            *(moment(round(x), schedule) if clock else duration(x, unit) for x in figures),
        ]

    rows = [row("a case's stay", times.stay), row("  of which it is idle", times.idle)]
    if not real:
        return table(["if all runs as booked", "mean", "median", "95% within"], rows)
    rows.append(row("a step's wait beyond its booking", real.wait))
    rows.append(row("the end of all work", real.end, clock=schedule.clock is not None))
    named = ""
    if real.overtime.mean:
        rows.append(row("overtime, everybody's together", real.overtime))
        most = list(real.overtime_by_resource.items())[:_MOST_NAMES]
        named = ", ".join(f"{printable(who)} ({duration(mean, unit)})" for who, mean in most)
    text = table(["real times", "mean", "median", "95% within"], rows)
    return f"{text}\nThe most overtime: {named}." if named else text


def trade_table(trade: Trade, tolerance: int | None, finish: int | None, schedule: Schedule) -> str:
    """Every other tolerance of the grid, from the schedule's own."""
    column, own = trade.finishes.index(finish), trade.tolerances.index(tolerance)
    return table(
        ["with a tolerance of", "on time by the finish", "by any", "the target is on time by"],
        (
            [
                duration(trade.tolerances[row], schedule.scenario.time_unit),
                number(trade.on_time[row][column]),
                number(trade.at_any_finish[row]),
                _earliest(trade.earliest_finish[row], schedule),
            ]
            for row in range(own % 2, len(trade.tolerances), 2)
        ),
    )


def _earliest(finish: int | None, schedule: Schedule) -> str:
    if schedule.target is None:
        return ""
    return "never" if finish is None else _point(finish, schedule)


def _point(time: int, schedule: Schedule) -> str:
    return moment(time, schedule) if schedule.clock else length(time, schedule)
