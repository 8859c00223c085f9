"""Quotes, long cells and workbooks: no row is lost in silence."""

import io
import zipfile

import pytest

from scenarios.errors import InputError
from scenarios.logs import read_log
from tests.support.case_files import save_workbook
from tests.support.logs import noted
from tests.support.practice import MINUTES, medians, visits, written

VISITS = written(visits(4))


def with_remarks(remarks, place=5, separator=","):
    """The log with `remarks` by row, written without any quoting."""
    frame = VISITS.copy()
    frame.insert(place, "remark", [remarks.get(row, "") for row in frame.index])
    return "\n".join(map(separator.join, [frame.columns, *frame.to_numpy()]))


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(("place", "first", "last"), [(0, 1, 2), (2, 3, 11), (5, 0, 15)])
def test_rows_between_stray_quotes_are_kept(read, separator, place, first, last):
    log = read(with_remarks({first: '"limps', last: 'collar 12"'}, place, separator))
    assert (medians(log), len(log.events)) == (MINUTES, 16)
    assert [note.example for note in log.notes] == [f"lines {first + 2} to {last + 2}"]


@pytest.mark.parametrize("second", ["", '"bites', 'a 3" nail'])
def test_a_quote_that_is_never_closed_is_named(read, second):
    with pytest.raises(InputError, match=r"line 5: a quoted cell .* Close the quote"):
        read(with_remarks({3: '"limps', 9: second}))


@pytest.mark.parametrize("lines", [2, 30_000])
def test_a_remark_of_many_lines_is_one_cell(read, lines):
    log = read(with_remarks({3: '"' + "ate, slept\n" * lines + '"'}))
    assert (len(log.events), noted(log)) == (16, {})


def test_a_cell_over_the_limit_is_not_just_blamed_on_a_quote(read):
    with pytest.raises(InputError, match=r"line 5: a cell is too long \(the limit is 4,194,304"):
        read(with_remarks({3: '"' + ("x" * 999 + "\n") * 4200 + '"'}))


def test_a_strict_workbook_is_read(read, tmp_path):
    frame = visits(4)
    usual = save_workbook(tmp_path / "usual.xlsx", frame.columns, *frame.to_numpy())
    with zipfile.ZipFile(usual) as source, zipfile.ZipFile(strict := io.BytesIO(), "w") as copy:
        for name in source.namelist():
            part = source.read(name).decode()
            for space in ("spreadsheetml/2006/main", "officeDocument/2006/relationships"):
                new = "purl.oclc.org/ooxml/" + space.replace("2006/", "")
                part = part.replace(f"schemas.openxmlformats.org/{space}", new)
            copy.writestr(name, part)
    assert medians(read(strict.getvalue(), "strict.xlsx")) == MINUTES


def test_a_time_that_is_an_unsaved_formula_is_named(tmp_path):
    row = ["V1", "Bill", "Ines", "2021-09-07 08:00", "=D2+1/24"]
    with pytest.raises(InputError, match="cell E2 holds a formula"):
        read_log(save_workbook(tmp_path / "log.xlsx", VISITS.columns, row))


@pytest.mark.parametrize("nobody", ["-", "N/A", "Unknown", "(blank)"])
def test_words_for_nobody_make_a_wait_and_share_no_time(read, nobody):
    frame = visits(6, a_day=3).replace("Omar", nobody)
    frame.loc[frame["activity"] == "X-ray", "end"] += frame["end"][4] - frame["end"][0]
    log = read(frame.to_csv(index=False))
    assert (log.waits, medians(log)["X-ray"]) == ({"X-ray": 2}, 25 + 90)


def test_a_few_lengths_among_instants_still_leave_one_timestamp():
    frame = visits(12)
    frame.loc[4:, "start"] = frame["end"]
    log = read_log(frame)
    assert (noted(log)["instants"], medians(log)) == (44, MINUTES)
