"""Tables and figures as plain text."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import compress

from reports.quantities import brief, duration, number, percent
from reports.text import printable, shorten, width
from scenarios.schedule import Schedule
from simulator.results.estimates import Estimate

_WIDEST_CELL = 60


def table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1, most: int | None = None
) -> str:
    """The columns that are not empty, the first `left` flush left, with at most `most` rows."""
    listed = list(rows)
    if not listed:
        return ""
    shown = listed[:most]
    filled = [any(column) for column in zip(*shown, strict=True)]
    lines = [
        [shorten(printable(cell), _WIDEST_CELL) for cell in compress(row, filled)]
        for row in (headings, *shown)
    ]
    left = sum(filled[:left])
    widths = [max(map(width, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * size for size in widths])

    def padded(cell: str, position: int) -> str:
        gap = " " * (widths[position] - width(cell))
        return cell + gap if position < left else gap + cell

    text = ["  ".join(map(padded, line, range(len(line)))).rstrip() for line in lines]
    if most is not None and len(listed) > most:
        text.append(f"… and {len(listed) - most:,} more")
    return "\n".join(text)


def facts(values: Mapping[str, str | None]) -> str:
    """One labelled line for each value that there is."""
    given = {label: value for label, value in values.items() if value}
    size = max(map(len, given))
    return "\n".join(f"  {label:<{size}}  {printable(value)}" for label, value in given.items())


def interval(estimate: Estimate) -> str:
    """Such as "8.04 (8.01 to 8.07)", with enough places to tell the limits apart."""
    places = next((n for n in range(2, 5) if estimate.half_width >= 10**-n), 4)
    if not estimate.half_width:
        return f"{number(estimate.mean)} (certain)"
    mean, low, high = (number(x, places) for x in (estimate.mean, estimate.low, estimate.high))
    return f"{mean} ({low} to {high})"


def share_interval(estimate: Estimate) -> str:
    return f"{percent(estimate.mean)} ({percent(estimate.low)} to {percent(estimate.high)})"


def bracket(lower: float, upper: float) -> str:
    """The bound, with its upper end if that shows."""
    low, high = number(lower, 3), number(upper, 3)
    return low if low == high else f"{low} to {high}"


def length(time: float, schedule: Schedule) -> str:
    """Such as "1,272 s (21 min 12 s)"."""
    unit = schedule.scenario.time_unit
    plain, spoken = f"{brief(round(time, 1))} {unit}", duration(time, unit)
    return plain if plain == spoken else f"{plain} ({spoken})"


def moment(time: int, schedule: Schedule) -> str:
    """A time on the schedule's clock or, without one, in its unit."""
    return (
        schedule.clock.text(time) if schedule.clock else f"{time:,} {schedule.scenario.time_unit}"
    )
