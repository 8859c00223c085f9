"""A workbook's cells as they are displayed, wherever the display says more than the value."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from scenarios.logs.formats.frames import cell_text

# Quoted or escaped text, a colour, locale or padding, and any other character.
_PIECE = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(.)')
_DIGIT_PLACES = ("0", "#")
_LAST_DAY_ZERO = date(1900, 1, 1)  # programs disagree on the day of a bare time
_LAST_MILLISECOND = 999_000


def displayed(value: Any, number_format: str) -> str:
    """The cell as text. A format never rounds here, and never hides a time of day."""
    if isinstance(value, datetime | time):
        return _moment(value, _codes(number_format))
    if type(value) in (int, float) and value >= 0 and number_format != "General":
        return _number(value, number_format) or cell_text(value)
    return cell_text(value)


@lru_cache(maxsize=256)
def _pieces(number_format: str) -> tuple[tuple[str, str], ...]:
    """The format for positive numbers, as pairs of literal text and code, one of them empty."""
    pieces = [(quoted or escaped, code) for quoted, escaped, code in _PIECE.findall(number_format)]
    return tuple(pieces[: pieces.index(("", ";"))] if ("", ";") in pieces else pieces)


@lru_cache(maxsize=256)
def _codes(number_format: str) -> str:
    return "".join(code for _, code in _pieces(number_format)).lower()


def _moment(value: datetime | time, codes: str) -> str:
    moment = value if isinstance(value, datetime) else datetime.combine(date.min, value)
    if moment.microsecond >= _LAST_MILLISECOND:  # strict files write 08:30 as 08:29:59.999…
        moment = moment.replace(microsecond=0) + timedelta(seconds=1)
    if isinstance(value, time) or (moment.date() < _LAST_DAY_ZERO and "d" not in codes):
        return str(moment.time())
    whole_day = moment.time() == time.min and "h" not in codes
    return str(moment.date() if whole_day else moment)


def _number(value: float, number_format: str) -> str | None:
    """None where the format only decorates the number, as with a unit or thousands."""
    codes = _codes(number_format)
    if codes in ("0.00", "00.00"):  # as people show times of day
        return f"{value:0{len(codes)}.2f}" if round(value, 2) == value else None
    if value % 1 or not re.fullmatch(r"[^.,%?e]*[0#][^.,%?e]*", codes):
        return None
    pieces = _pieces(number_format)
    places = [at for at, (_, code) in enumerate(pieces) if code in _DIGIT_PLACES]
    shown = [text or code for text, code in pieces]
    if codes.count("0") < 2 and not any(map(str.isalpha, "".join(shown[: places[0]]))):
        return None
    digits = str(int(value)).zfill(codes.count("0"))
    for at in reversed(places[1:]):
        digits, shown[at] = digits[:-1], digits[-1:]
    shown[places[0]] = digits
    return "".join(shown)
