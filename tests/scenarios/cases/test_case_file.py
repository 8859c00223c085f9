from datetime import datetime, time

import pandas as pd
import pytest
from openpyxl import Workbook

from scenarios.cases.case_file import read_cases
from scenarios.errors import InputError
from scenarios.schedule import CaseRequest
from tests.support.case_files import CLOCK

CASES = (CaseRequest("007", 30, 300, 0.8), CaseRequest("NA"), CaseRequest("Zoë", 60))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "id,release,deadline,min_feasibility\n007,30,300,0.8\nNA,,,\nZoë,60",
        "sep=;\r\nID;Release;Deadline;Min feasibility\r\n007;30,0;300;0,8\r\nNA;;;\r\nZoë;60;;\r\n",
        "Monday, early\n\n\tMin-Feasibility\tCase ID\tdeadline\trelease\n"
        "\t80%\t007\t1:00 PM\t8:30\n\t\t\t\n\t\tNA\n\t\tZoë\t\t09:00:00\n",
        'id, release, deadline, min_feasibility,,\n"007", "30", 300, .8,,\nNA\n Zoë ,60\n',
    ],
)
def test_files_survive_excel_and_notepad(read, text, encoding):
    assert read(text, encoding=encoding) == CASES


def test_a_workbook_and_a_data_frame_give_the_same_cases(tmp_path):
    header = ["id", "release", "deadline", "min_feasibility"]
    rows = [
        ["007", time(8, 30), datetime(2027, 1, 11, 13), 0.8],
        ["NA", None, None, None],
        ["Zoë", 60.0, None, None],
    ]
    book = Workbook()
    for row in [header, *rows]:
        book.active.append(row)
    book.save(tmp_path / "cases.xlsx")
    assert read_cases(tmp_path / "cases.xlsx", CLOCK) == CASES
    assert read_cases(pd.DataFrame(rows, columns=header).set_index("id"), CLOCK) == CASES


@pytest.mark.parametrize(
    ("typed", "release", "deadline"),
    [
        ("2027-01-11T09:00", 60, 60),
        ("2027-01-11 08:00:00Z", 60, 60),
        ("2027/01/11 09:00:30", 61, 60),
        ("13.01.2027 08:00", 2880, 2880),
        ("1/13/27 8:00 AM", 2880, 2880),
        ("13-Jan-27 08:00", 2880, 2880),
        ("2027-01-12", 960, 2400),
        ("2027-03-28 08:00", 76 * 1440 - 60, 76 * 1440 - 60),
        ("1 200", 1200, 1200),
        ("46398.375", 60, 60),
        ('"Jan 11, 2027 9:00 AM"', 60, 60),
        ("2027-01-11 09:00 CET", 60, 60),
        ("09:00:00.000", 60, 60),
    ],
)
def test_clock_times_become_time_units(read, typed, release, deadline):
    first, second = read(f"id,release,deadline\na,{typed},\nb,,{typed}")
    assert (first.release, second.deadline) == (release, deadline)


@pytest.mark.parametrize("typed", ["11/01/2027 09:00", "01/11/2027 09:00"])
def test_the_start_settles_the_order_of_day_and_month_aloud(read, caplog, typed):
    assert read(f"id,release\na,{typed}")[0].release == 60
    assert "was read as 11 January 2027" in caplog.text


def test_early_cases_and_other_columns_are_pointed_out(read, caplog):
    assert read("id,release,customer\na,07:00,Acme") == (CaseRequest("a"),)
    assert "released before `start`" in caplog.text
    assert "not used: 1 (such as 'customer')" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("a,0\nb,5", "no column 'id'"),
        ("id,release\n", "lists 0 cases"),
        ("id,dedline\na,5", "unknown column 'dedline'. Did you mean 'deadline'"),
        ("id,Due date\na,5", "Did you mean 'deadline'"),
        ("id\n1.23457E+11", "a spreadsheet has rounded"),
        ("id,release\na,31.02.2027 08:00", "found '31.02.2027"),
        ("id,release,Release\na,1,2", "two columns"),
        ("id\na\n\na", "line 4: the id 'a' is taken"),
        ("id,release\n,5", "line 2: the id is empty"),
        ('id,release\n"a,5\nb,6', "quote"),
        ("id,min_feasibility\na,0,8", "3 cells, but the header has 2"),
        ("id,min_feasibility\na,80", "line 2: min_feasibility: found '80'"),
        ("id,release\na,-5", "release: found '-5'"),
        ("id,release\na,12.75", "format the cell as a date"),
        ("id,release\na,1.500", "two ways"),
        ("id,release\na,soon", "found 'soon'"),
        ("id,release\na,25:00", "found '25:00'"),
        ("id,release\na,05/06/2027 08:00", "day or the month first"),
        ("id,release\na,2027-03-28 02:30", "does not exist"),
        ("id,release,deadline\na,10:00,09:00", "deadline 09:00 of 'a' is before the release"),
    ],
)
def test_bad_files_are_refused_with_the_row(read, text, message):
    with pytest.raises(InputError, match=rf"cases\.csv: .*{message}"):
        read(text)


def test_another_code_page_is_refused_with_a_remedy_that_works(read):
    with pytest.raises(InputError, match=r"line 2: .* Save it as UTF-8 or, for a log,"):
        read("id,release\nЗаказ один,0", encoding="cp1251")


def test_clock_times_need_a_start(read):
    with pytest.raises(InputError, match="`start="):
        read("id,release\na,08:30", clock=None)


def test_rows_that_are_no_cases_are_skipped_aloud(read, caplog):
    text = "```csv\nid,release\n# early ones\n#1,5\nSum,N/A\n---\nb,7\nTotal,12\n```\n\x1a"
    assert read(text) == (CaseRequest("#1", 5), CaseRequest("Sum"), CaseRequest("b", 7))
    assert "no cases, skipped: 4 (such as line 3" in caplog.text


def test_a_whole_number_is_a_serial_date_only_beside_one_with_a_fraction(read, caplog):
    assert read("id,release\na,46399")[0].release == 46399
    assert "If it is Excel's date 2027-01-12" in caplog.text
    assert read("id,release\na,46399\nb,46399.5")[0].release == 960


@pytest.mark.parametrize(("rest", "warns"), [("\nDraft", True), ("ask Ann", True), ("b", False)])
def test_a_lone_cell_below_the_table_is_pointed_out(read, caplog, rest, warns):
    assert len(read(f"id,release\na,5\n{rest}")) == 2
    assert ("look like remarks" in caplog.text) == warns


@pytest.mark.parametrize("column", ["type", "Case Type"])
def test_a_case_may_have_a_type(read, column):
    cases = read(f"id,{column},release\na, new ,5\nb,,\nc,None,")
    assert [case.type for case in cases] == ["new", None, "None"]
