"""Numbers as a reader wants to see them."""

from math import floor, log10

from scenarios.scenario import UNIT_SECONDS, TimeUnit
from scenarios.schedule import TARGET_TOLERANCE


def number(value: float, places: int = 2) -> str:
    """Such as "1,234.50", with a true minus sign."""
    return f"{value:z,.{places}f}".replace("-", "−")


def rounded_down(value: float, places: int = 2) -> float:
    """For a figure that follows "at least"."""
    return floor((value + TARGET_TOLERANCE) * 10.0**places) / 10.0**places


def signed(value: float, places: int = 2) -> str:
    """A difference, such as "+0.25"."""
    return ("+" if round(value, places) > 0 else "") + number(value, places)


def brief(value: float) -> str:
    """A number without trailing zeros, such as "40" or "0.95"."""
    return number(value, 4).rstrip("0").removesuffix(".")


def small(value: float) -> str:
    """A figure that may be tiny, to two significant digits or more, such as "0.00042"."""
    if 0 < value < 1e-6:
        return "<0.000001"
    return number(value, max(3, 1 - floor(log10(value)))) if value > 0 else "0"


def percent(share: float, places: int = 1) -> str:
    """Such as "80.4%". Only what is impossible shows as 0%, and only what is certain as 100%."""
    points, least = round(100 * share, 10), 10.0**-places
    if points in (0, 100):
        return f"{points:.0f}%"
    if 0 < points < least:
        return f"<{number(least, places)}%"
    if 100 - least < points < 100:
        return f">{number(100 - least, places)}%"
    return f"{number(points, places)}%"


def counted(count: float, noun: str, plural: str = "") -> str:
    """Such as "1 case" or "2,500 slots"."""
    return f"{brief(count)} {noun if count == 1 else plural or noun + 's'}"


def cases_counted(policy: str) -> str:
    """What the runs under a policy count."""
    return "cases on time" if policy == "wait" else "feasible cases"


def duration(time: float, unit: TimeUnit) -> str:
    """A length of time in its two largest units, such as "21 min 12 s"."""
    units = [name for name, seconds in UNIT_SECONDS.items() if seconds >= UNIT_SECONDS[unit]][::-1]
    sizes = [round(UNIT_SECONDS[name] / UNIT_SECONDS[unit]) for name in units]
    for position, size in enumerate(sizes[:-1]):
        smaller = sizes[position + 1]
        if round(time) >= size:
            large, rest = divmod(round(time / smaller), size // smaller)
            return f"{large:,} {units[position]}" + (f" {rest} {units[position + 1]}" * (rest > 0))
    return f"{brief(round(time, 1))} {unit}"
