"""Timestamps in their many spellings. The order of day and month is decided for a whole log."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from scenarios.errors import InputError
from scenarios.logs.cells import BLANKS
from scenarios.logs.date_fields import split_dates
from scenarios.logs.notes import Notes
from scenarios.logs.repairs.placeholders import placeholder_times

_MOST_UNREADABLE = 0.05
# What exports write for "never": a year outside these, nothing but zeros, or a word.
# As numbers: a count back from 1970, or Excel's ends of 2999 and 9999.
_YEARS = (1901, 2999)
_NEVER = r"(?i)0[0\W_tz]*|-1|-\d{9,}|(401768|2958465)([.,]\d+)?|[+-]?infinity"
# A number's size tells its unit: (least, most, microseconds a unit).
_EXCEL_DAYS = (20_000, 80_000, 86_400e6)
_EPOCHS = {
    name: (1e8 * 1000**power, 1e10 * 1000**power, 1e6 / 1000**power)
    for power, name in enumerate(("seconds", "milliseconds", "microseconds", "nanoseconds"))
}
EXCEL_DAYS_TO_1970 = 25_569


def read_dates(
    columns: Mapping[str, pd.Series], day_first: bool | None, notes: Notes, repairs: bool = True
) -> dict[str, pd.DataFrame]:
    """For each named column of text, the `utc` and `local` times; NaT where there is none.

    `placeholder` marks what stands for "unknown", and `date_only` a date with no time of day.
    """
    texts = {name: column.str.strip() for name, column in columns.items()}
    texts = {name: text[~text.str.lower().isin(BLANKS)] for name, text in texts.items()}
    fields = {name: split_dates(text) for name, text in texts.items()}
    day_first = _day_comes_first(texts, fields, day_first, notes)
    usual_offset = _usual_offset(texts, fields, notes)
    times = {}
    for name, text in texts.items():
        local = _local_times(fields[name], day_first)
        utc = local - pd.to_timedelta(fields[name]["offset"].fillna(usual_offset), unit="min")
        counted = _counted_times(text[local.isna()], notes)
        frame = pd.DataFrame({"utc": utc.fillna(counted), "local": local.fillna(counted)})
        lacking, year = frame["utc"].isna(), fields[name]["year"]
        never = lacking & ((year < _YEARS[0]) | (year > _YEARS[1]))
        never[lacking] |= text[lacking].str.fullmatch(_NEVER)
        _check_readable(name, text, lacking & ~never, notes)
        times[name] = frame.astype("datetime64[us]").assign(
            placeholder=never, date_only=local.notna() & ~fields[name]["timed"]
        )
    if repairs:
        false = placeholder_times(pd.concat(frame["local"] for frame in times.values()))
        for frame in times.values():
            found = frame["local"].isin(false)
            frame.loc[found] = (pd.NaT, pd.NaT, True, False)
    found = pd.concat(texts[name][frame["placeholder"]] for name, frame in times.items())
    notes.add_values("placeholder_times", "Placeholders for unknown times, read as missing", found)
    return {name: with_blanks(frame, columns[name].index) for name, frame in times.items()}


def with_blanks(times: pd.DataFrame | None, index: pd.Index) -> pd.DataFrame:
    """A frame as `read_dates` gives them, with no time in the rows of `index` that it lacks."""
    if times is None:
        blank = pd.DataFrame(index=index, columns=["utc", "local"], dtype="datetime64[us]")
        return blank.assign(placeholder=False, date_only=False)
    flags = times[["placeholder", "date_only"]].reindex(index, fill_value=False)
    return pd.concat([times[["utc", "local"]].reindex(index), flags], axis=1)


def _day_comes_first(
    texts: Mapping[str, pd.Series],
    fields: Mapping[str, pd.DataFrame],
    given: bool | None,
    notes: Notes,
) -> bool:
    text = pd.concat(texts[name][parts["open"]] for name, parts in fields.items())
    parts = pd.concat(parts[parts["open"]] for parts in fields.values())
    first, second = parts["month"].to_numpy(), parts["day"].to_numpy()
    days, months = text[(first > 12) & (second <= 12)], text[(second > 12) & (first <= 12)]
    if len(days) and len(months):
        raise InputError(
            f"{notes.quote(days)} has the day first, but {notes.quote(months)} has the month "
            "first. Write all dates one way, best as 2024-01-31."
        )
    if given is not None:
        if len(against := months if given else days):
            found = "month" if given else "day"
            raise InputError(
                f"{notes.quote(against)} has the {found} first, against `day_first={given}`. "
                "Leave that out."
            )
        return given
    # In 24-01-31, 24-02-01 and so on, the supposed year changes faster than the supposed day.
    short = parts[parts["short"]]
    if short["year"].nunique() > short["month"].nunique() and not len(months):
        raise InputError(
            f"{notes.quote(text)} may have the year first. Write years with four digits or, if "
            "the year is last, give `day_first=True` or `day_first=False`."
        )
    if not len(days) and not len(months) and len(unclear := text[first != second]):
        raise InputError(
            f"{notes.quote(unclear)} could be day/month or month/day. "
            "Say which comes first with `day_first=True` or `day_first=False`."
        )
    return bool(len(days))


def _usual_offset(
    texts: Mapping[str, pd.Series], fields: Mapping[str, pd.DataFrame], notes: Notes
) -> float:
    offsets = pd.concat(parts["offset"].dropna() for parts in fields.values())
    if offsets.empty:
        return 0
    usual = float(offsets.mode().iloc[0])
    bare = pd.concat(
        texts[name][parts["offset"].isna() & parts["year"].notna()]
        for name, parts in fields.items()
    )
    message = f"Times without an offset, given the log's usual one (UTC{usual / 60:+g})"
    notes.add_values("missing_offset", message, bare)
    return usual


def _local_times(parts: pd.DataFrame, day_first: bool) -> pd.Series:
    swap = parts["open"] & day_first
    month, day = parts["month"].mask(swap, parts["day"]), parts["day"].mask(swap, parts["month"])
    valid = parts["year"].between(*_YEARS) & month.between(1, 12) & parts["micros"].notna()
    months = ((parts["year"] - 1970) * 12 + month - 1).where(valid, 0).to_numpy("int64")
    first = months.astype("datetime64[M]")
    date = first + (day - 1).where(valid, 0).to_numpy("int64").astype("timedelta64[D]")
    moment = date + parts["micros"].where(valid, 0).to_numpy("int64").astype("timedelta64[us]")
    return pd.Series(moment, index=parts.index).where(valid & (date.astype(first.dtype) == first))


def _counted_times(text: pd.Series, notes: Notes) -> pd.Series:
    """The times among `text` that are written as a count of days or seconds."""
    # A spreadsheet's 1.48E+12 has lost its minutes, so an exponent needs enough digits.
    digits = text[text.str.fullmatch(r"\d+([.,]\d+)?|\d[.,]\d{9,}[eE]\+?\d+")]
    numbers = digits.str.replace(",", ".").astype("float64")
    micros = pd.Series(np.nan, index=digits.index)
    for name, (least, most, unit) in _EPOCHS.items():
        fitting = numbers.between(least, most)
        notes.add_values("epoch_times", f"Numbers read as {name} since 1970", digits[fitting])
        micros = micros.mask(fitting, numbers * unit)
    least, most, unit = _EXCEL_DAYS
    serial = numbers.between(least, most)
    notes.add_values("excel_dates", "Numbers read as Excel dates", digits[serial])
    micros = micros.mask(serial, ((numbers - EXCEL_DAYS_TO_1970) * unit).round(-3))
    return pd.to_datetime(micros.dropna().round().astype("int64"), unit="us")


def _check_readable(name: str, text: pd.Series, unreadable: pd.Series, notes: Notes) -> None:
    bad = text[unreadable]
    if len(bad) > _MOST_UNREADABLE * len(text):
        raise InputError(
            f"column {name!r}: {len(bad):,} of {len(text):,} values are not dates, such as "
            f"{notes.quote(bad)}. Write them like 2024-01-31 14:30:00, or name another column "
            "with `start_column` or `end_column`."
        )
    notes.add_values("unreadable_times", f"Values of {name!r} that are not dates, ignored", bad)
