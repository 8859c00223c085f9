import pandas as pd
import pytest

from scenarios.errors import InputError
from scenarios.logs.dates import read_dates
from scenarios.logs.notes import Notes


def utc(*texts, day_first=None, notes=None):
    column = pd.Series(texts, dtype="str")
    return read_dates({"time": column}, day_first, notes or Notes())["time"]["utc"].tolist()


@pytest.mark.parametrize(
    "text",
    [
        "2024-01-31T14:30:00",
        " 2024-01-31 14:30 ",
        "2024/01/31 14:30:00.000",
        "2024-01-31T14:30:00,000000000Z",
        "2024-01-31T15:30:00+01:00",
        "2024-01-31 09:00:00 -0530",
        "2024-01-31T15:30+01:00[Europe/Vienna]",
        "2024-01-31 15:30:00 CET",
        "31.01.2024 14:30",
        "31-1-24 14.30.00",
        "1/31/2024 2:30\u202fPM",
        "31-JAN-24 02.30.00.000000 PM",
        "January 31st, 2024 at 2:30 p.m.",
        "Wed, 31 Jan 2024 16:30:00 GMT+2",
        "20240131143000",
        "20240131T1430Z",
        "45322.6041666667",
        "45322,6041666667",
        "1706711400",
        "1706711400.0",
        "1706711400000",
        "1706711400000000000",
    ],
)
def test_spellings_of_one_moment(text):
    assert utc(text) == [pd.Timestamp("2024-01-31 14:30")]


def test_fractions_noon_and_midnight():
    expected = ["2024-01-31 00:05", "2024-01-31 12:05", "2024-01-31 08:00:01.25", "2024-01-31"]
    found = utc("1/31/24 12:05 AM", "1/31/24 12:05 PM", "2024-01-31 8:00:01.25", "20240131")
    assert found == list(map(pd.Timestamp, expected))


def test_one_clear_date_settles_all_columns():
    columns = {"start": pd.Series(["01/02/2024"]), "end": pd.Series(["13/02/2024"])}
    assert read_dates(columns, None, Notes())["start"]["utc"][0] == pd.Timestamp("2024-02-01")


def test_unclear_dates_are_asked_about():
    with pytest.raises(
        InputError, match=r"row 1: '01/02/2024'.*`day_first=True` or `day_first=False`"
    ):
        utc("01/01/2024", "01/02/2024")
    assert utc("01/02/2024", day_first=True) == [pd.Timestamp("2024-02-01")]
    assert utc("01/02/2024", day_first=False) == [pd.Timestamp("2024-01-02")]


def test_a_short_year_in_front_is_not_taken_for_a_day():
    with pytest.raises(InputError, match="may have the year first"):
        utc("24-01-30", "24-01-31", "24-02-01")


def test_contradictions_are_refused():
    with pytest.raises(InputError, match=r"has the day first, but.*has the month first"):
        utc("13/02/2024", "02/13/2024")
    with pytest.raises(
        InputError, match="'13/02/2024' has the day first, against `day_first=False`"
    ):
        utc("13/02/2024", *["01/02/2024"] * 99, day_first=False)


@pytest.mark.parametrize(
    "text", ["2023-02-29", "2024-13-01", "2024-01-31 25:00", "30:00.0", "60", "1.70671E+12", "soon"]
)
def test_what_is_no_date(text):
    with pytest.raises(InputError, match="1 of 1 values are not dates"):
        utc(text)
    notes = Notes()
    assert utc(text, *["2024-01-31"] * 30, notes=notes)[0] is pd.NaT
    assert [(note.kind, note.count) for note in notes.found] == [("unreadable_times", 1)]


def test_a_time_without_an_offset_takes_the_usual_one():
    notes = Notes()
    first, second = utc("2024-01-31 08:00+02:00", "2024-01-31 08:00", notes=notes)
    assert first == second
    assert notes.found[0].kind == "missing_offset"


@pytest.mark.parametrize(
    "written",
    [
        "Wed Jan 31 15:30:00 CET 2024",
        "2024-01-31-14.30.00.000000",
        "31JAN2024:14:30:00",
        "2024年1月31日 14:30",
        "20240131143000000",
        "2:30 PM 31/01/2024",
        "31/01/2024 - 14:30",
        "2024-01-31/14:30:00",
        "31.01.2024/14:30",
        "2024/01/31/14:30:00",
        "2024/01/31/14/30/00",
        "20240131/14:30:00",
        "20240131-143000",
        "2024-01-31-14:30:00",
        "2024-01-31_14-30-00",
        "2024-01-31 | 14:30",
        "2024.01.31-14:30",
        "2024_01_31_14_30_00",
        "2024:01:31 14:30:00",
        "2024-01-31 1430",
        "31.01.2024 14:30 Uhr",
        "31/01/2024 @ 14h30",
    ],
)
def test_the_spellings_of_databases_and_programs(read, written):
    log = read(f"case,activity,time\n1,A,{written}")
    assert str(log.events["end"][0]) == "2024-01-31 14:30:00+00:00"
