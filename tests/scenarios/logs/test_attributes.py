import pandas as pd
import pytest

from scenarios.errors import InputError
from scenarios.logs import LogOptions, read_log
from tests.support.logs import noted

ROWS = pd.DataFrame(
    [
        ("1", "A", "2027-01-11 08:00", "", "x"),
        ("1", "B", "2027-01-11 08:10", " new", "y"),
        ("2", "A", "2027-01-11 09:00", "check", "x"),
        ("2", "B", "2027-01-11 09:10", "check", "z"),
        ("3", "A", "2027-01-11 10:00", "", "x"),
    ],
    columns=["case", "activity", "timestamp", "case:Kind", "room"],
)


def test_a_case_has_the_first_value_of_each_column_that_stays_the_same_within_cases():
    assert read_log(ROWS).attributes.to_dict() == {"case:Kind": {"1": "new", "2": "check", "3": ""}}


def test_types_are_found_by_their_names():
    log = read_log(ROWS)
    assert log.types_among(["new", "check"]) == {"1": "new", "2": "check", "3": None}
    assert log.only(["1", "2"]).types_among(["new", "other"]) == {"1": "new", "2": "other"}
    assert set(log.types_among(["urgent", "other"]).values()) == {None}


def test_a_named_column_is_taken_even_if_it_changes():
    log = read_log(ROWS, LogOptions(type_column="room"))
    assert set(log.types_among(["x", "new"]).values()) == {"x"}
    assert (log.columns["type"], noted(log)["changing_types"]) == ("room", 2)
    assert read_log(ROWS, LogOptions(type_column="kind")).columns["type"] == "case:Kind"
    with pytest.raises(InputError, match=r"`type_column`: there is no column 'rom'.*'room'"):
        read_log(ROWS, LogOptions(type_column="rom"))
