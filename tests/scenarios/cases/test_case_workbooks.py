"""A workbook's cells mean what they display."""

from datetime import date, datetime

import pytest
from openpyxl import load_workbook

from scenarios.cases.case_file import read_cases
from scenarios.errors import InputError
from tests.support.case_files import CLOCK, save_workbook


@pytest.fixture
def read(tmp_path):
    return lambda *rows: read_cases(save_workbook(tmp_path / "cases.xlsx", *rows), CLOCK)


@pytest.mark.parametrize(
    "day",
    [
        date(2027, 1, 13),
        *(
            (datetime(2027, 1, 13), shown)
            for shown in ("mm-dd-yy", "DD.MM.YYYY", "[$-F800]dddd\\, mmmm dd", '"the" d mmm;@')
        ),
        (46400, "d/m/yy"),
    ],
)
def test_a_date_is_a_whole_day(read, caplog, day):
    (case,) = read(["id", "release", "deadline"], ["a", day, day])
    assert (case.release, case.deadline) == (40 * 60, 64 * 60) and not caplog.text


def test_a_time_counts_where_it_is_hidden_and_midnight_where_it_is_shown(read, caplog):
    hidden = (datetime(2027, 1, 11, 15), "yyyy-mm-dd")
    cases = read(["id", "deadline"], ["a", hidden], ["b", datetime(2027, 1, 12)])
    assert [case.deadline for case in cases] == [7 * 60, 16 * 60]
    assert "due at 00:00" in caplog.text and "1 (such as 'b')" in caplog.text


@pytest.mark.parametrize(
    ("shown", "name"),
    [
        ("000000", "000093"),
        ('"WO-"0000', "WO-0093"),
        ("\\A000", "A093"),
        ("00-00", "00-93"),
        ("00000;@", "00093"),
        ("#,##0", "93"),
        ("General", "93"),
    ],
)
def test_ids_are_as_displayed(read, shown, name):
    assert read(["id"], [(93, shown)])[0].id == name


@pytest.mark.parametrize(
    "cell", [(9.3, "0.00"), (930, "0000"), (930, "00\\:00"), (19 / 48, "h.mm")]
)
def test_times_of_day_are_as_displayed(read, cell):
    assert read(["id", "release"], ["a", cell])[0].release == 90


@pytest.mark.parametrize(
    ("row", "cell"),
    [(["b", "=B2+5"], "B3"), (['="b"', 5], "A3"), (["=A2", "=B2"], "A3"), (["b", 0, "=1/2"], "C3")],
)
def test_a_formula_without_a_value_is_named(read, row, cell):
    with pytest.raises(InputError, match=f"cell {cell} holds a formula .* spreadsheet and save"):
        read(["id", "release", "min_feasibility"], ["a", 0], row)


def test_formulas_that_do_not_matter_are_only_noted(read, caplog):
    rows = ["id", "release", "days"], ["a", 5, "=B2/60"], ["Total", "=SUM(B2:B2)"]
    assert [case.release for case in read(*rows)] == [5]
    assert "2 (such as cell C2)" in caplog.text


def test_a_sheet_without_ids_is_not_the_cases(tmp_path):
    book = load_workbook(path := save_workbook(tmp_path / "cases.xlsx", ["id"], ["a"]))
    book.create_sheet("Legend").append(["type", "meaning"])
    book.save(path)
    assert [case.id for case in read_cases(path, CLOCK)] == ["a"]
