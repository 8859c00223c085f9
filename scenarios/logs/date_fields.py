"""Splitting written dates into numbers, a column at a time."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for length in (3, 4, len(name))
}
# Only names that mean one offset everywhere: CST and IST do not.
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3} | {
    "est": -5, "edt": -4, "pst": -8, "pdt": -7, "jst": 9,
}  # fmt: skip

_CHUNK = 100_000  # the parts of a date take many times its own room
# Rarer spellings, and how to rewrite each as one that `_DATE` knows.
_REWRITES = {
    r"^((?:19|20)\d\d)([01]\d)([0-3]\d)"  # 20240131T143000Z
    r"(?:[t _/-]?([0-2]\d)([0-5]\d)([0-5]\d)?(z|[+-].*)?)?$": r"\1-\2-\3 \4:\5:\6\7",
    r"^(\d{4})(\d\d)(\d\d)[t _]?(\d\d)(\d\d)(\d\d)[.,]?(\d{3}z?)$": r"\1-\2-\3 \4:\5:\6.\7",
    r"^[a-z]{3} ([a-z]{3} +\d\d?) (\d\d:.*) (\d{4})$": r"\1 \3 \2",  # Wed Jan 31 14:30:00 CET 2024
    r"^(\d\d?)([a-z]{3})(\d\d)": r"\1 \2 \3",  # 31JAN2024:14:30:00
    r"^(\d{4}-\d\d-\d\d)-(\d\d\.)": r"\1 \2",  # 2024-01-31-14.30.00
    r"^(\d{4})[_:](\d\d)[_:](\d\d)": r"\1-\2-\3",  # 2024:01:31 14:30:00
    r"^([\d./-]{8,10})[-\\#~](\d\d:\d\d)": r"\1 \2",  # 2024-01-31-14:30
    r"(:\d\d) ?(?:uhr|hrs?|h)$": r"\1",
    r"^([\d./-]{10})[t_/ -](\d\d)[/_-]?(\d\d)[/_-]?(\d\d)?(z?)$": r"\1 \2:\3:\4\5",  # …_14-30-00
    r"^((?:19|20)\d\d)([01]\d)([0-3]\d)[t_/ -](\d\d?:)": r"\1-\2-\3 \4",  # 20240131/14:30
    r"^(\d{4})年(\d\d?)月(\d\d?)日 *": r"\1-\2-\3 ",
    r"^(\d\d?:[\d:]+(?: ?[ap]m)?),? (\d+[-/.]\d+[-/.]\d+)$": r"\2 \1",  # 14:30 31/01/2024
}
_DATE = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(?P<first>\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+"
    r"(?P<second>\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(?P<third>\d{1,4})\.?"
    r"(?:(?:[t_:,;/|@ ]+| - | at )(?P<hour>\d\d?)[:.h](?P<minute>[0-5]\d)"
    r"(?:[:.](?P<second_of_minute>[0-5]\d|60)?(?:[.,:](?P<fraction>\d+))?)?"
    r" *(?:(?P<half>[ap])\.?m\.?)?"
    rf" *(?P<zone>{'|'.join(_ZONE_HOURS)})?"
    r" *(?:(?P<sign>[+-])(?P<zone_hour>[01]?\d)(?::?(?P<zone_minute>[0-5]\d))?)?"
    r"(?: *\[[\w/+-]+\])?)?$"
)


def split_dates(text: pd.Series) -> pd.DataFrame:
    """`year`, `month`, `day`, `micros` since midnight and `offset` in minutes; NaN if unreadable.

    `open` marks dates such as 03/04/2024. They are split month first, and may need a swap.
    `timed` marks those with a time of day, and `short` those with a year of two digits.
    """
    firsts = range(0, len(text) or 1, _CHUNK)
    return pd.concat(_split(text.iloc[first : first + _CHUNK]) for first in firsts)


def _split(text: pd.Series) -> pd.DataFrame:
    parts = _Parts(text)
    first, second, third = (parts.number(name, _MONTHS) for name in ("first", "second", "third"))
    year_first = parts.matches("first", r"^\d{4}$")
    day_first = ~year_first & parts.matches("second", "^[a-z]")
    year = np.where(year_first, first, third)
    short = ~year_first & parts.matches("third", r"^\d\d$")
    fields = {
        "year": np.where(short, year + np.where(year < 69, 2000, 1900), year),
        "month": np.where(year_first | day_first, second, first),
        "day": np.where(year_first, third, np.where(day_first, first, second)),
        "open": ~year_first & ~day_first & parts.matches("first", r"^\d"),
        "micros": _since_midnight(parts),
        "offset": _offset(parts),
        "short": short,
        "timed": parts.matches("hour", "."),
    }
    return pd.DataFrame(fields, index=text.index)


class _Parts:
    """The named groups of `_DATE` in a column. Arrow matches millions of rows in seconds."""

    def __init__(self, text: pd.Series) -> None:
        lower = pa.array(text.str.lower().str.replace("[\xa0\u202f]", " ", regex=True), pa.string())
        self.groups = pc.extract_regex(lower, _DATE)
        if self.groups.null_count:
            for spelling, usual in _REWRITES.items():
                lower = pc.replace_substring_regex(lower, spelling, usual)
            self.groups = pc.extract_regex(pc.utf8_rtrim(lower, " :"), _DATE)

    def matches(self, group: str, pattern: str) -> Any:
        found = pc.match_substring_regex(pc.struct_field(self.groups, group), pattern)
        return np.asarray(found.fill_null(False))

    def number(self, group: str, words: dict[str, int] | None = None) -> Any:
        """The group's digits or the value of its word; NaN if it has neither."""
        codes, texts = self._distinct(group)
        values = [int(text) if text.isdigit() else (words or {}).get(text) for text in texts]
        return np.array(values, dtype=float)[codes]

    def fraction(self, group: str) -> Any:
        codes, texts = self._distinct(group)
        return np.array([float(f"0.{text}") for text in texts])[codes]

    def _distinct(self, group: str) -> tuple[Any, list[str]]:
        column = pc.struct_field(self.groups, group).fill_null("")
        texts = pc.unique(column)
        return np.asarray(pc.index_in(column, texts)), texts.to_pylist()


def _since_midnight(parts: _Parts) -> Any:
    hour, minute, second = (
        np.nan_to_num(parts.number(name)) for name in ("hour", "minute", "second_of_minute")
    )
    half = parts.number("half", {"a": 0, "p": 12})
    hour = np.where(np.isnan(half) | (hour > 12), hour, hour % 12 + half)
    seconds = hour * 3600 + minute * 60 + second + parts.fraction("fraction")
    return np.where(seconds <= 86_400, np.round(seconds * 1e6), np.nan)


def _offset(parts: _Parts) -> Any:
    size = parts.number("zone_hour") * 60 + np.nan_to_num(parts.number("zone_minute"))
    written = size * parts.number("sign", {"+": 1, "-": -1})
    return np.where(np.isnan(written), parts.number("zone", _ZONE_HOURS) * 60, written)
