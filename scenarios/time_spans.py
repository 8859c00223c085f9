"""Lengths of time as people type them."""

import re
from fractions import Fraction

from scenarios.errors import InputError
from scenarios.limits import MAX_TIME
from scenarios.scenario import UNIT_SECONDS, TimeUnit

_SPELLINGS: dict[TimeUnit, str] = {
    "ms": "ms millisecond milliseconds",
    "s": "s sec secs second seconds",
    "min": "m min mins minute minutes",
    "h": "h hr hrs hour hours",
    "d": "d day days",
}
UNIT_SPELLINGS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_NUMBER = r"[0-9]{1,20}(?:\.[0-9]{1,20})?"
_PART = re.compile(rf"({_NUMBER})\s*([a-z]+)\s*")


def parse_time_span(keyword: str, span: object, time_unit: TimeUnit) -> int:
    """The option `keyword` in whole time units. It is given in those, or like 15min or 1h30min."""
    units = _in_units(span, time_unit)
    if units is None or not 0 <= units <= MAX_TIME:
        raise InputError(
            f"`{keyword}` is {span!r}. Give a time like 15min or 1h30min, or a number of time "
            f"units ({time_unit}) from 0 to {MAX_TIME:,}."
        )
    if units.denominator > 1:
        below = int(units)
        raise InputError(
            f"`{keyword}` is {span!r}, but the scenario counts in whole {time_unit}. "
            f"Use {below}{time_unit} or {below + 1}{time_unit}."
        )
    return int(units)


def is_time_span(text: str) -> bool:
    """Whether it is a length of time with its unit, like 90min."""
    return text[-1:].isalpha() and _in_units(text, "ms") is not None


def _in_units(span: object, time_unit: TimeUnit) -> Fraction | None:
    if isinstance(span, int | float) and not isinstance(span, bool):
        return Fraction(float(span)) if abs(span) <= MAX_TIME else None
    text = span.strip().lower() if isinstance(span, str) else ""
    if re.fullmatch(_NUMBER, text):
        return Fraction(text)
    parts = _PART.findall(text)
    if not parts or _PART.sub("", text) or any(word not in UNIT_SPELLINGS for _, word in parts):
        return None
    total = sum(Fraction(count) * _milliseconds(UNIT_SPELLINGS[word]) for count, word in parts)
    return Fraction(total, _milliseconds(time_unit))


def _milliseconds(unit: TimeUnit) -> int:
    return round(1000 * UNIT_SECONDS[unit])
